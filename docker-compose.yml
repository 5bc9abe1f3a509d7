# PostgreSQL, the API and a worker. docs/deployment.md says how to start it.

x-couplematch: &couplematch
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 45s
  depends_on:
    db:
      condition: service_healthy

x-database: &database
  COUPLEMATCH_DATABASE_URL: postgresql://couplematch@db/couplematch
  # Outside the URL, a password needs no escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}

services:
  db:
    image: postgres:17
    restart: unless-stopped
    stop_grace_period: 60s
    shm_size: 256mb
    environment:
      POSTGRES_USER: couplematch
      POSTGRES_DB: couplematch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because a first start runs a temporary server on the socket alone.
      test: ["CMD", "pg_isready", "-q", "-h", "127.0.0.1", "-U", "couplematch"]
      interval: 5s
      start_period: 60s

  api:
    <<: *couplematch
    command: ["serve", "--host", "0.0.0.0", "--workers", "2", "--no-runs"]
    environment:
      <<: *database
      COUPLEMATCH_ADMIN_TOKEN: ${COUPLEMATCH_ADMIN_TOKEN:?set COUPLEMATCH_ADMIN_TOKEN in .env}
      COUPLEMATCH_PUBLIC_URL: ${COUPLEMATCH_PUBLIC_URL:-}
      COUPLEMATCH_CORS_ORIGINS: ${COUPLEMATCH_CORS_ORIGINS:-}
    ports:
      - "127.0.0.1:8000:8000"

  worker:
    <<: *couplematch
    command: ["worker"]
    environment: *database
    healthcheck:
      disable: true # it listens on no port; the API's /readyz counts the live workers

volumes:
  database:

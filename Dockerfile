FROM python:3.13-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY app app
COPY migrations migrations
RUN python -m venv /opt/couplematch \
    && /opt/couplematch/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.13-slim
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /data couplematch \
    && install -d -m 700 -o couplematch -g couplematch /data
COPY --from=build /opt/couplematch /opt/couplematch
ENV PATH=/opt/couplematch/bin:$PATH \
    COUPLEMATCH_DATABASE_URL=sqlite:////data/couplematch.db
# A number, so that an orchestrator can tell that it is not root.
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "-I", "-c", "import http.client, sys; c = http.client.HTTPConnection('127.0.0.1', 8000, timeout=8); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["couplematch"]
CMD ["serve", "--host", "0.0.0.0"]

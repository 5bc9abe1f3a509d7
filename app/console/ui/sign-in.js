// Signing in with a pasted token or link.

import { field } from "./controls.js";
import { form } from "./dialog.js";
import { card, notice } from "./notices.js";
import { waysIn } from "./ways-in.js";

export function signInForm({ expired, signIn }) {
  return [
    expired &&
      notice(
        "warn",
        "That sign-in is not valid",
        "The link or token is mistyped, has expired or was revoked. Ask for a new " +
          "one below. Whatever you saved is safe.",
      ),
    waysIn(
      card(
        null,
        form({
          body: field("Sign-in link or token", "token", {
            type: "password",
            required: true,
            help: "Open the link that the match's administrator sent you, or paste it here.",
          }),
          action: "Sign in",
          submit: ({ token }) => signIn(token.trim().replace(/^.*#token=/, "")),
        }),
      ),
    ),
  ];
}

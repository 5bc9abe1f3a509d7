// Sessions. A mailed link soon expires, so it is traded for one; signing out ends it.

import { call, post } from "./api.js";
import * as session from "./session.js";

/** @param {AbortSignal} signal */
export async function tradePass(signal) {
  if (!session.token().startsWith("cm_pass_")) return;
  const { token } = await post("v1/sessions");
  if (!signal.aborted) session.start(token);
}

/** The browser forgets at once, even if the service cannot be reached. */
export function endSession() {
  call("DELETE", "v1/sessions/current").catch(() => {});
  session.forgetAll();
}

// Asking, accepting, declining and uncoupling.

import { call, get, path, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { go, href } from "../core/router.js";
import { deadlineWords, isOpen, shortTime } from "../core/time.js";
import { button, buttons, field, linkButton } from "../ui/controls.js";
import { ask, dialogIsOpen, form } from "../ui/dialog.js";
import { card, hint, notice, toast } from "../ui/notices.js";

const SHARING =
  "Coupling shares your own list with your partner: either of you can ask for a draft of the " +
  "joint list, which is built from both. Hospitals are never told who is coupled.";

const answer = (match, request, verb) =>
  post(match.url + path`/couple-requests/${request.id}/${verb}`);

function coupled({ me, match }) {
  const partner = me.partner_name || me.partner;
  async function uncouple() {
    const done = await ask({
      title: `Uncouple from ${partner}?`,
      body:
        "The joint list stops counting at once. Each of you is matched alone, by your own " +
        "certified list, and not at all without one. Tell your partner: no message is sent.",
      action: "Uncouple",
      tone: "danger",
      submit: () => call("DELETE", match.url + path`/couples/${me.couple}`),
    });
    if (done) go(href("list"));
  }
  return card(
    `You are coupled with ${partner}`,
    h("p", "You are matched together once both of you have certified the same joint list."),
    hint(SHARING),
    buttons(
      linkButton("Open the joint list", href("joint"), "primary"),
      isOpen(match) && button("Uncouple", uncouple),
    ),
  );
}

function incoming({ me, match, page }, request) {
  const asker = request.asker_name ? `${request.asker_name} (${request.asker})` : request.asker;
  async function accept() {
    await answer(match, request, "accept");
    go(href("joint"));
  }
  async function decline() {
    await answer(match, request, "decline");
    toast("Declined.");
    await page.reload();
  }
  return card(
    `${asker} asks to match with you as a couple`,
    h("p", me.couple ? "To accept, you would have to uncouple first." : SHARING),
    buttons(
      !me.couple && button("Accept", accept, { tone: "primary", about: asker }),
      button("Decline", decline, { about: asker }),
    ),
  );
}

function outgoing({ match, page }, request) {
  async function cancel() {
    await answer(match, request, "decline");
    await page.reload();
  }
  page.every(15, async () => {
    const { items } = await get(`${match.url}/couple-requests`);
    const waiting = items.some(({ id, status }) => id === request.id && status === "pending");
    if (!waiting && !dialogIsOpen()) await page.reload();
  });
  return card(
    `Waiting for ${request.partner} to accept`,
    h(
      "p",
      `You asked on ${shortTime(request.asked_at)}. No message is sent, so tell them to sign in ` +
        "and answer. Until you have a joint list, your own list is the one that counts.",
    ),
    buttons(button("Take the request back", cancel)),
  );
}

function invitation({ match, page }, last) {
  return card(
    "Match as a couple",
    last?.status === "declined" && notice("info", null, `${last.partner} declined your request.`),
    h("p", "Two residents can rank programmes together, on one joint list. This is optional."),
    hint(SHARING),
    form({
      body: field("Your partner's id", "partner", {
        required: true,
        autocapitalize: "off",
        help: "They can read it on their own Partner page.",
      }),
      action: "Ask to couple",
      async submit({ partner }) {
        await post(`${match.url}/couple-requests`, { partner: partner.trim() });
        await page.reload();
      },
    }),
  );
}

export function partnerPage(context) {
  const { me, match, requests, asking } = context;
  const last = requests.find((each) => each.asker === me.subject);
  let own;
  if (me.couple) own = coupled(context);
  else if (!isOpen(match)) own = notice("info", "You are not in a couple", "Ranking has ended.");
  else own = last?.status === "pending" ? outgoing(context, last) : invitation(context, last);
  return h(
    "div.stack.narrow",
    asking.map((request) => incoming(context, request)),
    own,
    h("p", "Your id is ", h("code", me.subject), "."),
    hint("Deadline: ", deadlineWords(match)),
  );
}

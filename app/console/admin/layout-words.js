// A layout's tables and roles, and the service's sentences, in the console's words.

/** @type {Record<string, string>} */
export const TABLES = {
  hospitals: "Programmes",
  residents: "Applicants",
  couples: "Couples",
  hospital_rankings: "Programmes' lists",
  resident_rankings: "Applicants' lists",
  couple_rankings: "Couples' lists",
  supplemental_rankings: "First-year lists",
  reversions: "Seats passed on",
  resident_scores: "Applicants' scores",
  ignore: "Nothing to import",
};

/** @type {Record<string, string>} */
const ROLES = {
  id: "Id",
  name: "Name",
  capacity: "Seats",
  location: "Location",
  email: "Email address",
  accepts_all: "Accepts everybody",
  size: "Seats needed",
  priority: "Priority, lowest first",
  partner: "Partner",
  couple: "Couple",
  score: "Score",
  member_1: "First partner",
  member_2: "Second partner",
  hospital: "Programme",
  resident: "Applicant",
  hospital_1: "First partner's programme",
  hospital_2: "Second partner's programme",
  rank: "Rank",
  choice: "A choice",
  list: "A whole list",
  grid: "Ranks or scores",
  down: "A list running down",
  time: "Time of the answer",
  advanced: "Advanced programme",
  from: "From programme",
  to: "To programme",
  seats: "Seats",
  ignore: "Leave unread",
};

/** @type {(role: string) => string} */
export function roleWords(role) {
  const [name, ...subject] = role.split(" ");
  if (subject.length === 0) return ROLES[name] ?? role;
  return name === "choice" ? `Choice ${subject.join(" ")}` : `${ROLES[name]}: ${subject.join(" ")}`;
}

/**
 * What is quoted, in brackets or part of a file's name is the user's own, and stays.
 * @type {(sentence: string) => string}
 */
export const inConsoleWords = (sentence) =>
  sentence.startsWith("For example, ")
    ? sentence
    : sentence.replace(
        /(?<!\w)'[^']*'|\([^)]*\)|`[^`]*`|\b(a )?(hospital|resident)(?=s?\b(?!\.\w))/g,
        (whole, article, kind) => {
          if (!kind) return whole;
          return kind === "hospital"
            ? `${article ?? ""}programme`
            : `${article ? "an " : ""}applicant`;
        },
      );

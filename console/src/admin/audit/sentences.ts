import type { Schema } from "../../api/client";
import { capitalised, counted, inWords } from "../../lib/format";

type Event = Schema["Event"];

export const EVENT_KINDS = {
  "user.logged_in": "Sign-ins",
  "login.failed": "Failed sign-ins",
  "account.*": "Locks",
  "user.mail_bounced": "Bounced mail",
  "user.*": "Users",
  "mfa.*": "Two-step sign-in",
  "token.*": "Tokens",
  "role.*": "Roles",
  "permission.*": "Permissions",
  "unit.*": "Units",
  "duty_rule.*": "Duty rules",
  "access.denied": "Refused requests",
  "settings.*": "Settings",
  "client.*": "Clients",
  "consent.*": "Consents",
  "provider.*": "Sign-in providers",
  "identity.*": "Linked accounts",
  "webhook.*": "Webhooks",
  "tenant.*": "Tenants",
};

/** `{actor}` and `{subject}` are the event's parties. Any other name is a field of its data. */
const SENTENCES: Record<string, string> = {
  "user.registered": "{subject} registered",
  "user.created": "{actor} added {subject}",
  "user.invited": "{actor} invited {subject}",
  "user.invitation_accepted": "{subject} accepted their invitation",
  "user.updated": "{actor} changed the profile of {subject}",
  "user.logged_in": "{subject} signed in",
  "user.logged_out": "{subject} signed out",
  "user.password_changed": "{subject} changed their password",
  "user.password_reset_requested": "A password reset was requested for {subject}",
  "user.password_reset": "{subject} reset their password",
  "user.verification_requested": "A verification link was requested for {subject}",
  "user.email_verified": "{subject} verified their email",
  "user.email_changed": "{actor} changed the email of {subject} from {before} to {after}",
  "user.email_change_cancelled": "{subject} cancelled the change of their email to {email}",
  "user.mail_bounced": "A mail to {subject} bounced: {answer}",
  "user.suspended": "{actor} suspended {subject}",
  "user.resumed": "{actor} lifted the suspension of {subject}",
  "user.deleted": "{actor} deleted {subject}",
  "user.restored": "{actor} restored {subject}",
  "user.erased": "{actor} erased a person's data",
  "user.rescued": "{actor} let {subject} back in as an admin",
  "import.finished": "{actor} imported users",
  "job.failed": "Background work failed. {failure}",
  "login.failed": "A sign-in as {subject} failed: {reason}",
  "login.challenged": "{subject} was asked for their second step",
  "account.locked": "{subject} was locked out after failed sign-ins",
  "account.unlocked": "The lock on {subject} was lifted",
  "mfa.enrolment_started": "{subject} began to set up two-step sign-in",
  "mfa.enabled": "{subject} turned on two-step sign-in",
  "mfa.disabled": "{subject} turned off two-step sign-in",
  "mfa.reset": "{actor} reset the two-step sign-in of {subject}",
  "mfa.recovery_codes_renewed": "{subject} got new recovery codes",
  "token.created": "{subject} created the personal token {name}",
  "token.refreshed": "{subject} renewed a token",
  "token.revoked": "Tokens of {subject} were revoked: {reason}",
  "role.assigned": "{actor} gave {subject} the role {role}",
  "role.revoked": "{actor} took the role {role} from {subject}",
  "permission.granted": "{actor} gave {permission} to {subject}",
  "permission.revoked": "{actor} took {permission} from {subject}",
  "duty_rule.exception_granted": "{actor} made an exception to {rule} for {subject}",
  "token.issued": "A token was issued for {subject}",
  "client.authorized": "{subject} signed in to {client}",
  "client.secret_rotated": "{actor} gave the client {subject} a new secret",
  "consent.given": "{subject} allowed {client} to use their account",
  "consent.withdrawn": "{subject} withdrew their consent from {client}",
  "identity.link_started": "{subject} began to link their account at {provider}",
  "identity.linked": "{subject} linked their account at {issuer}",
  "identity.unlinked": "{subject} unlinked their account at {issuer}",
  "webhook.secret_rotated": "{actor} gave the webhook {subject} a new secret",
  "webhook.resent": "{actor} sent an event to {subject} again",
  "access.denied": "{actor} was refused: {message}",
  "settings.updated": "{actor} changed the settings",
  "key.created": "A signing key was created",
  "key.rotated": "{actor} replaced a signing key",
  "key.deleted": "A signing key that was replaced long ago was deleted",
  "secret_key.rotated": "{actor} replaced the server's secret key",
  "audit.pruned": "Events past their retention were removed",
};

/** Reads `duty_rule.created` as "… created the duty rule …", which suits all types not named above. */
function plainSentence(type: string, isShared: boolean): string {
  const [noun = "", verb = ""] = type.split(".").map(inWords);
  return `{actor} ${verb === "updated" ? "changed" : verb} the ${isShared ? "shared " : ""}${noun} {subject}`;
}

function formerName({ data }: Event): string | undefined {
  return (data.before as { name?: string } | undefined)?.name;
}

/** For the events that read otherwise than most of their type. */
function specialSentence(event: Event, isShared: boolean): string | undefined {
  const { type, actor, subject, data } = event;
  const isOwnAct = actor?.id === subject.id;
  const definition = `the ${isShared ? "shared " : ""}${subject.type}`;
  switch (type) {
    case "access.denied":
      return data.count ? `{actor} was refused ${counted(Number(data.count), "more time")}: {message}` : undefined;
    case "identity.unlinked":
      return isOwnAct ? undefined : "{actor} unlinked the account of {subject} at {issuer}";
    case "login.failed":
      return data.provider ? "A sign-in through {provider} failed. {message}" : undefined;
    case "mfa.reset":
      return isOwnAct ? "The two-step sign-in of {subject} was reset" : undefined;
    case "permission.granted":
      return subject.type === "role" ? `{actor} gave {permission} to ${definition} {subject}` : undefined;
    case "permission.revoked":
      return subject.type === "role" ? `{actor} took {permission} from ${definition} {subject}` : undefined;
    case "permission.updated":
    case "role.updated":
      return formerName(event) === subject.name ? undefined : `{actor} renamed ${definition} {former} to {subject}`;
    default:
      return undefined;
  }
}

function nameOf(party: Schema["Party"] | null): string {
  return party?.name ?? party?.email ?? (party?.id ? "an erased person" : "someone");
}

export type Part = { text: string; isName: boolean };

function fill(field: string, event: Event): Part {
  const { actor, subject, data } = event;
  if (field === "actor") return { text: actor ? nameOf(actor) : "The system", isName: true };
  if (field === "subject") return { text: nameOf(subject), isName: true };
  if (field === "former") return { text: formerName(event) ?? "", isName: true };
  if (field === "client") return { text: nameOf(data.client as Schema["Party"] | null), isName: true };
  if (field === "reason") return { text: inWords(String(data.reason)), isName: false };
  // A mail server's words stay as they are.
  if (field === "answer") return { text: String(data.reason ?? "(erased)"), isName: false };
  // A role is given several permissions in one event.
  const value = data[field] ?? data[`${field}s`] ?? "(erased)";
  return { text: [value].flat().join(", "), isName: field !== "message" && field !== "failure" };
}

/** `isShared` says that the subject is a role or permission that the vendor shares with all tenants. */
export function sentenceOf(event: Event, isShared: boolean): Part[] {
  const template = specialSentence(event, isShared) ?? SENTENCES[event.type] ?? plainSentence(event.type, isShared);
  return template
    .split(/[{}]/)
    .map((piece, index) => (index % 2 ? fill(piece, event) : { text: piece, isName: false }));
}

export const isByVendor = ({ data }: Event): boolean => data.vendor === true;

/** "Kim Sato (kim@example.com), of the vendor's staff" */
export function actorOf(event: Event): string | undefined {
  const { actor } = event;
  if (!actor) return undefined;
  const who = actor.name && actor.email ? `${actor.name} (${actor.email})` : capitalised(nameOf(actor));
  return isByVendor(event) ? `${who}, of the vendor's staff` : who;
}

function valueInWords(value: unknown): string {
  if (Array.isArray(value)) return value.map(valueInWords).join(", ") || "none";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (value === null || typeof value !== "object") return String(value ?? "none");
  return Object.entries(value)
    .map(([name, inner]) => `${inWords(name)}: ${valueInWords(inner)}`)
    .join("; ");
}

/** The event's data that has a value, by a readable name. */
export function detailsOf({ data }: Event): Record<string, string> {
  const given = Object.entries(data).filter(([name, value]) => value !== null && name !== "vendor");
  return Object.fromEntries(given.map(([name, value]) => [capitalised(inWords(name)), valueInWords(value)]));
}

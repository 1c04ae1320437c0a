import { ScrollText, Search, X } from "lucide-react";
import { api, type Schema } from "../../api/client";
import { usePages } from "../../api/queries";
import { refusedAs } from "../../api/refusal";
import { deviceName } from "../../lib/device";
import { endOfDay, moment, startOfDay } from "../../lib/format";
import { useFilter } from "../../lib/useFilter";
import { useSearch } from "../../lib/useSearch";
import { Badge } from "../../ui/Badge";
import { Button } from "../../ui/Button";
import { ExportLink, FilterDay, FilterSelect, Filters, SearchBox } from "../../ui/filters";
import { Card, Facts, Page } from "../../ui/layout";
import { Empty } from "../../ui/states";
import { idOf, PagedTable } from "../../ui/Table";
import { actorOf, detailsOf, EVENT_KINDS, isByVendor, sentenceOf } from "./sentences";
import { useNames } from "./useNames";

const ACTORS = { "": "By anyone", vendor: "By the vendor's staff" };

export function AuditLog() {
  const search = useSearch();
  const [type, setType] = useFilter("type");
  const [user_id, setUser] = useFilter("user_id");
  const [from, setFrom] = useFilter("from");
  const [to, setTo] = useFilter("to");
  const [by, setBy] = useFilter("by");
  const vendor = by === "vendor" || undefined;
  const who = search.settled && (/^[\d.]+$|:/.test(search.settled) ? { ip: search.settled } : { q: search.settled });
  const filter = { type, user_id, vendor, from: startOfDay(from), to: endOfDay(to), ...who };
  const events = usePages(["audit", filter], (paging) =>
    api.GET("/api/v1/admin/audit", { params: { query: { ...filter, ...paging } } }),
  );

  const replacedGrants = new Set(events.data?.flatMap(({ data }) => data.replaces ?? []));

  // Such as a name that too many people have.
  const badSearch = refusedAs(events.error, "ValidationFailed")?.body.details?.find(({ field }) => field === "q");

  const exports = (
    <>
      <ExportLink label="JSON Lines" path="/api/v1/admin/audit" query={{ ...filter, format: "jsonl" }} />
      <ExportLink label="Export CSV" path="/api/v1/admin/audit" query={{ ...filter, format: "csv" }} />
    </>
  );
  return (
    <Page
      title="Audit log"
      intro="Every change and every attempt to sign in. Open a line for its details."
      actions={exports}
    >
      <Card>
        <Filters>
          <SearchBox label="Name, email or IP address" {...search.box} />
          <FilterSelect
            label="Kind of event"
            value={type}
            onChange={setType}
            choices={{ "": "All events", ...EVENT_KINDS }}
          />
          <FilterSelect label="Done by" value={by} onChange={setBy} choices={ACTORS} />
          <div className="days">
            <FilterDay label="From" value={from} onChange={setFrom} />
            <FilterDay label="To" value={to} onChange={setTo} />
          </div>
          {user_id && (
            <Button icon={X} title="Show everyone" onClick={() => setUser("")}>
              One person only
            </Button>
          )}
        </Filters>
        {badSearch ? (
          <Empty icon={Search} title={badSearch.message} />
        ) : (
          <PagedTable
            pages={events}
            rowKey={idOf}
            empty={
              <Empty icon={ScrollText} title="No events found">
                Try a longer period, or other filters.
              </Empty>
            }
            columns={{
              Event: (event) => (
                <EventLine event={event} isReplaced={replacedGrants.has(String(event.data.grant_id))} />
              ),
              When: ({ at }) => (
                <time className="nowrap muted" dateTime={at}>
                  {moment(at)}
                </time>
              ),
              From: ({ ip }) => ip && <span className="muted">{ip}</span>,
            }}
          />
        )}
      </Card>
    </Page>
  );
}

function EventLine({ event, isReplaced }: { event: Schema["Event"]; isReplaced: boolean }) {
  const sentence = sentenceOf(event, useNames(event), isReplaced);
  const actor = actorOf(event);
  const facts = {
    ...(actor && { "Done by": actor }),
    Number: event.seq,
    Type: event.type,
    Browser: event.user_agent && deviceName(event.user_agent),
    ...detailsOf(event),
  };
  return (
    <details className="event-details">
      <summary>
        {sentence.map(({ text, isName }, index) => (isName ? <strong key={index}>{text}</strong> : text))}
        {isByVendor(event) && (
          <>
            {" "}
            <Badge tone="warning">Vendor's staff</Badge>
          </>
        )}
      </summary>
      <Facts facts={facts} />
    </details>
  );
}

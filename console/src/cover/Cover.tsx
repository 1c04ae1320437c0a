import { TreePalm } from "lucide-react";
import { useFilter } from "../lib/useFilter";
import { useSession } from "../shell/session";
import { useWaiting } from "../shell/waiting";
import { FilterSelect, Filters } from "../ui/filters";
import { Card, Page } from "../ui/layout";
import { Notice } from "../ui/Notice";
import { Empty } from "../ui/states";
import { ArrangeCover } from "./ArrangeCover";
import { CoverTable, useCover } from "./CoverTable";

const TIMES = { "": "Now and coming", past: "Past" };
const PEOPLE = { "": "Mine", all: "Everyone's" };

export function Cover() {
  const seesAll = useSession().can("iam.users.read");
  const waiting = useWaiting().data;
  const [view, setView] = useFilter("view");
  const [whose, setWhose] = useFilter("whose");
  const cover = useCover({ live: view !== "past", all: seesAll && whose === "all" });

  const none = (
    <Empty icon={TreePalm} title={view === "past" ? "No past cover" : "No cover is arranged"}>
      Cover that you give and cover that you take on both show here.
    </Empty>
  );
  return (
    <Page
      title="Holiday cover"
      intro="Let a colleague act for you while you are away."
      actions={<ArrangeCover look="primary" />}
    >
      {waiting && !waiting.delegation_max_seconds && (
        <Notice title="Holiday cover is turned off">An administrator can turn it on in the settings.</Notice>
      )}
      <Card>
        <Filters>
          <FilterSelect label="Show" value={view} onChange={setView} choices={TIMES} />
          {seesAll && <FilterSelect label="Whose" value={whose} onChange={setWhose} choices={PEOPLE} />}
        </Filters>
        <CoverTable pages={cover} empty={none} />
      </Card>
    </Page>
  );
}

import { useSources } from "../../access/sources";
import { DAY_MS } from "../../lib/format";
import { useFilter } from "../../lib/useFilter";
import { useSearch } from "../../lib/useSearch";
import { ExportLink, FilterCheckbox, FilterPicker, FilterSelect, Filters, SearchBox } from "../../ui/filters";
import { Card, Page } from "../../ui/layout";
import { type GrantFilter, GrantTable } from "./GrantTable";
import { NewGrant } from "./NewGrant";

const VIEWS = { "": "Current", expiring: "Ending in 30 days", past: "Past" };
const SORTS = {
  "": "By person",
  role: "By role",
  expires_at: "By last day",
  newest: "Newest first",
  oldest: "Oldest first",
};

/** Counted from the start of the day, so that the filter does not change with every drawing. */
export function expiringSoon(): GrantFilter {
  return { live: true, expires_before: new Date(new Date().setHours(0, 0, 0, 0) + 31 * DAY_MS).toISOString() };
}

export function Grants() {
  const sources = useSources();
  const [view, setView] = useFilter("view");
  const [role, setRole] = useFilter("role");
  const [unit, setUnit] = useFilter("unit");
  const [sort, setSort] = useFilter("sort");
  const [all, setAll] = useFilter("all");
  const search = useSearch();
  const filter: GrantFilter = {
    q: search.settled,
    role,
    within_unit: unit,
    gives_access: all || role ? undefined : true,
    sort: (sort ?? "person") as GrantFilter["sort"],
    ...(view === "expiring" ? expiringSoon() : { live: view !== "past" }),
  };

  const actions = (
    <>
      <ExportLink path="/api/v1/admin/grants" query={{ ...filter, format: "csv" }} />
      <NewGrant />
    </>
  );
  return (
    <Page title="Grants" intro="Who holds which role, where, up to what amount and for how long." actions={actions}>
      <Card>
        <Filters>
          <SearchBox label="Search by person" {...search.box} />
          <FilterPicker label="Role" placeholder="Any role" value={role} onChange={setRole} source={sources.roles} />
          <FilterPicker label="Unit" placeholder="Any unit" value={unit} onChange={setUnit} source={sources.units} />
          <FilterSelect label="Show" value={view} onChange={setView} choices={VIEWS} />
          <FilterSelect label="Sort" value={sort} onChange={setSort} choices={SORTS} />
          {!role && <FilterCheckbox label="Include grants that give nothing" value={all} onChange={setAll} />}
        </Filters>
        <GrantTable filter={filter} />
      </Card>
    </Page>
  );
}

import { today } from "../../lib/format";
import { useFilter } from "../../lib/useFilter";
import { FilterDay, FilterSelect } from "../../ui/filters";
import { firstDayOf, PERIODS, type PeriodChoice, thisYear } from "./period";

const YEARS_OFFERED = 11;

export function usePeriodChoice() {
  const [kind, setKind] = useFilter("period");
  const [year, setYear] = useFilter("year");
  const [day, setDay] = useFilter("day");
  const [from, setFrom] = useFilter("from");
  const [to, setTo] = useFilter("to");
  const choice: PeriodChoice = { kind, year, day, from, to };
  return { choice, setKind, setYear, setDay, setFrom, setTo };
}

export function PeriodFilter() {
  const { choice, setKind, setYear, setDay, setFrom, setTo } = usePeriodChoice();
  const years = Array.from({ length: YEARS_OFFERED }, (_, ago) => String(Number(thisYear()) - ago));
  return (
    <>
      <span className="period-label" aria-hidden>
        Period
      </span>
      <FilterSelect label="Period" value={choice.kind} onChange={setKind} choices={PERIODS} />
      {choice.kind === "year" && (
        <FilterSelect
          label="Year"
          value={choice.year ?? thisYear()}
          onChange={setYear}
          choices={Object.fromEntries(years.map((year) => [year, year]))}
        />
      )}
      {choice.kind === "day" && <FilterDay label="Day" value={choice.day ?? today()} onChange={setDay} />}
      {choice.kind === "dates" && (
        <>
          <FilterDay label="From" value={firstDayOf(choice)} onChange={setFrom} />
          <FilterDay label="To" value={choice.to ?? today()} onChange={setTo} />
        </>
      )}
    </>
  );
}

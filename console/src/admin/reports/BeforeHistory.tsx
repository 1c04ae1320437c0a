import { History } from "lucide-react";
import { lastDayOf, moment } from "../../lib/format";
import { Button } from "../../ui/Button";
import { usePeriodChoice } from "./PeriodFilter";
import type { Period } from "./period";

type Props = { startsAt: string; period: Period; onMoved: () => void };

/** Explains a period that begins too early, and offers the part that is known. */
export function BeforeHistory({ startsAt, period, onMoved }: Props) {
  const { setKind, setFrom, setTo } = usePeriodChoice();

  function showWhatIsKnown() {
    setKind("dates");
    setFrom(startsAt);
    setTo(Date.parse(period.to) > Date.parse(startsAt) ? lastDayOf(period.to) : "");
    onMoved();
  }

  return (
    <div className="state" role="status">
      <History />
      <strong>The records begin on {moment(startsAt)}</strong>
      <p>This period starts before that. Who held what earlier was not recorded, and it is never guessed.</p>
      <Button onClick={showWhatIsKnown}>Start where the records begin</Button>
    </div>
  );
}

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { api, dataOf } from "../../api/client";
import { useFilter } from "../../lib/useFilter";
import { FilterSelect } from "../../ui/filters";
import { Card } from "../../ui/layout";
import { Loaded } from "../../ui/states";
import { ActivityChart } from "./ActivityChart";

const PERIODS = { 14: "Last 14 days", 30: "Last 30 days", 90: "Last 90 days" };

export function Activity() {
  const [days = "14", setDays] = useFilter("days");
  const activity = useQuery({
    queryKey: ["activity", days],
    queryFn: () => dataOf(api.GET("/api/v1/admin/audit/activity", { params: { query: { days: Number(days) } } })),
    placeholderData: keepPreviousData,
  });
  return (
    <Card
      title="Sign-ins"
      actions={<FilterSelect label="Period" value={days} onChange={setDays} choices={PERIODS} />}
      padded
    >
      <Loaded query={activity}>{(found) => <ActivityChart days={found} />}</Loaded>
    </Card>
  );
}

import { useState } from "react";
import { Button } from "../../ui/Button";
import { Card } from "../../ui/layout";
import { GrantTable } from "./GrantTable";
import { type Holder, NewGrant } from "./NewGrant";

export function GrantsOf({ holder, frozen }: { holder: Holder; frozen?: boolean }) {
  const [live, setLive] = useState(true);
  const actions = (
    <>
      <Button onClick={() => setLive(!live)}>{live ? "Show past" : "Show current"}</Button>
      {!frozen && <NewGrant holder={holder} />}
    </>
  );
  return (
    <Card title={live ? "Access" : "Past access"} actions={actions}>
      <GrantTable filter={{ user_id: holder.id, live, sort: "newest" }} frozen={frozen} />
    </Card>
  );
}

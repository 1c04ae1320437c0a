import { useQueries } from "@tanstack/react-query";
import { Circle, CircleCheck } from "lucide-react";
import { useState } from "react";
import { useTenant } from "../../entrance/tenant";
import { useSession } from "../../shell/session";
import { Badge } from "../../ui/Badge";
import { Button } from "../../ui/Button";
import { LinkRow } from "../../ui/LinkRow";
import { Card } from "../../ui/layout";
import { SETUP } from "./setup";

/** Shown until every step is done. An organisation that does not need them all can hide it, on this device. */
export function SetupSteps() {
  const key = `setup hidden in ${useTenant().id}`;
  const [isHidden, setHidden] = useState(() => localStorage.getItem(key) !== null);

  function hide() {
    localStorage.setItem(key, "yes");
    setHidden(true);
  }
  return !isHidden && <Steps onHide={hide} />;
}

function Steps({ onHide }: { onHide: () => void }) {
  const { can } = useSession();
  const steps = SETUP.filter(({ needs }) => can(needs));
  const checks = useQueries({
    queries: steps.map(({ href, isDone }) => ({ queryKey: ["setup", href], queryFn: isDone })),
  });
  const doneCount = checks.filter(({ data }) => data).length;
  if (checks.some(({ data }) => data === undefined) || doneCount === steps.length) return null;

  return (
    <Card
      title="Set up your organisation"
      intro={`${doneCount} of ${steps.length} steps done.`}
      actions={<Button onClick={onHide}>Hide these steps</Button>}
    >
      {steps.map(({ href, title, detail }, index) => {
        const isDone = checks[index]?.data;
        return (
          <LinkRow key={href} href={href} icon={isDone ? CircleCheck : Circle} title={title} detail={!isDone && detail}>
            {isDone && <Badge tone="good">Done</Badge>}
          </LinkRow>
        );
      })}
    </Card>
  );
}

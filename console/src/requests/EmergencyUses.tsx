import { useUnitName } from "../access/catalogue";
import { counted, moment, money } from "../lib/format";
import { Card, Row } from "../ui/layout";
import { ShowMore } from "../ui/ShowMore";
import type { AccessRequest } from "./wording";

export function EmergencyUses({ request: { details, unit, unit_name } }: { request: AccessRequest }) {
  const unitName = useUnitName();
  if (!details) return null;
  const { uses, use_count, permissions } = details;

  const label = (permission: string) => permissions.find(({ name }) => name === permission)?.description ?? permission;
  const place = (code: string) => (code === unit && unit_name) || unitName(code);
  const cut = use_count > uses.length ? ` The newest ${uses.length} are shown. The audit log has them all.` : "";
  return (
    <Card title="What it was used for" intro={use_count > 0 && `${counted(use_count, "use")} logged.${cut}`}>
      <ShowMore items={uses}>
        {(shown) =>
          shown.map(({ at, permission, unit, amount, currency }, index) => (
            <Row key={index} title={label(permission)} detail={unit ? `${moment(at)} · ${place(unit)}` : moment(at)}>
              {amount && <strong>{money({ amount, currency: currency ?? "" })}</strong>}
            </Row>
          ))
        }
      </ShowMore>
      {!uses.length && <p className="row muted">It has not been used.</p>}
    </Card>
  );
}

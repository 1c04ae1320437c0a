import { useQuery } from "@tanstack/react-query";
import { allRoles, usePermissionLabel, useUnitName } from "../access/catalogue";
import { conditions } from "../access/wording";
import { myGrants } from "../account/myGrants";
import { MoneyFields } from "../admin/grants/MoneyFields";
import { api, dataOf, type Schema } from "../api/client";
import { wholeList } from "../api/queries";
import { duration } from "../lib/duration";
import { capitalised } from "../lib/format";
import { useSession } from "../shell/session";
import { Checkbox, TextField } from "../ui/form/fields";
import { PeriodFields } from "../ui/form/PeriodFields";
import { Picker, type Source } from "../ui/form/Picker";
import { Notice } from "../ui/Notice";
import { Loaded } from "../ui/states";

export type Owner = { id: string; name: string };
type Grant = Schema["Grant"];

const SHORTEST_SEARCH = 2;

const colleagues: Source = {
  name: "colleagues",
  shortestSearch: SHORTEST_SEARCH,
  async find(q) {
    if (q.length < SHORTEST_SEARCH) return [];
    const found = await dataOf(api.GET("/api/v1/access/colleagues", { params: { query: { q } } }));
    return found.map(({ id, name, email }) => ({ value: id, label: name, detail: email }));
  },
};

function grantsOf({ id }: Owner) {
  return wholeList(`grants of ${id}`, (paging) =>
    api.GET("/api/v1/admin/grants", { params: { query: { user_id: id, live: true, gives_access: true, ...paging } } }),
  );
}

const isAdminRight = (permission: string): boolean => /^(iam|platform)\./.test(permission);

/** Someone who may not read roles cannot tell those that give only admin rights. The server leaves them out. */
function useMayBePassedOn(): (grant: Grant) => boolean {
  const roles = useQuery({ ...allRoles, enabled: useSession().can("iam.roles.read") }).data;
  return ({ role, permission, delegated_from, emergency }) => {
    const given = permission ? [permission] : roles?.find(({ name }) => name === role)?.effective_permissions;
    return !delegated_from && !emergency && !given?.every(isAdminRight);
  };
}

export function CoverFields({ owner, maxSeconds }: { owner?: Owner; maxSeconds: number }) {
  const grants = useQuery(owner ? grantsOf(owner) : myGrants);
  const mayBePassedOn = useMayBePassedOn();
  return (
    <>
      <Picker name="to_user_id" label="Colleague" placeholder="Type a name" source={colleagues} />
      <PeriodFields needsLastDay lastDayHint={`Cover lasts ${duration(maxSeconds)} at most.`} />
      <Loaded query={grants}>{(held) => <AccessChoice grants={held.filter(mayBePassedOn)} />}</Loaded>
      <TextField name="reason" label="Note" placeholder="Summer holiday" optional />
    </>
  );
}

function AccessChoice({ grants }: { grants: Grant[] }) {
  const unitName = useUnitName();
  const label = usePermissionLabel();
  if (!grants.length) {
    return (
      <Notice tone="warning" title="There is no access to be covered">
        Admin rights, emergency access and cover for someone else cannot be passed on.
      </Notice>
    );
  }
  return (
    <>
      <fieldset>
        <legend>Access to be covered</legend>
        <input type="hidden" name="offered" value={grants.length} />
        {grants.map((grant) => (
          <Checkbox
            key={grant.id}
            name="grant_ids"
            value={grant.id}
            label={grant.role ?? label(grant.permission ?? "")}
            hint={capitalised(conditions(grant, unitName))}
            initial
          />
        ))}
      </fieldset>
      {grants.some(({ monetary }) => monetary) && (
        <MoneyFields label="Lower limit" prefix="limit." hint="Left empty, the limits above apply." />
      )}
    </>
  );
}

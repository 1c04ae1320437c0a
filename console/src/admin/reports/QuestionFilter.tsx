import { useQuery } from "@tanstack/react-query";
import { allPermissions, allRoles, allUnits, usePermissionLabel, useUnitName } from "../../access/catalogue";
import { useSources } from "../../access/sources";
import { useFilter } from "../../lib/useFilter";
import { useSession } from "../../shell/session";
import { Picker, type Source } from "../../ui/form/Picker";

export type Question = { permission?: string; role?: string; unit?: string; user_id?: string };

/** Also takes a name that no longer exists, since it may have in the period. */
function withFormerNames(source: Source): Source {
  return {
    ...source,
    name: `${source.name} and former names`,
    async find(search) {
      const found = await source.find(search);
      return found.length || !search ? found : [{ value: search, label: search, detail: "As it was called then" }];
    },
  };
}

export function QuestionFilter() {
  const { permissions, roles, units, usersEver } = useSources();
  return (
    <div className="report-question">
      <Part name="permission" label="Permission" placeholder="Any" source={withFormerNames(permissions)} />
      <Part name="role" label="Role" placeholder="Any" source={withFormerNames(roles)} />
      <Part name="unit" label="Unit" placeholder="Any" source={withFormerNames(units)} />
      <Part name="person" label="Person" placeholder="Anyone" source={usersEver} />
    </div>
  );
}

function Part(picker: { name: string; label: string; placeholder: string; source: Source }) {
  const [value, setValue] = useFilter(picker.name);
  return <Picker {...picker} optional initial={value ? [value] : []} onChange={([chosen]) => setValue(chosen ?? "")} />;
}

/** The question as the address has it, with today's names. */
export function useQuestion(): Question {
  const [permission] = useFilter("permission");
  const [role] = useFilter("role");
  const [unit] = useFilter("unit");
  const [user_id] = useFilter("person");
  return { permission, role, unit, user_id };
}

/** The question with ids in place of names, since an id finds what had another name then. Undefined while loading. */
export function useByIds(question: Question): Question | undefined {
  const { can } = useSession();
  const permissions = useQuery({ ...allPermissions, enabled: can("iam.roles.read") });
  const roles = useQuery({ ...allRoles, enabled: can("iam.roles.read") });
  const units = useQuery({ ...allUnits, enabled: can("iam.units.read") });
  if (permissions.isLoading || roles.isLoading || units.isLoading) return undefined;
  return {
    permission: permissions.data?.find(({ name }) => name === question.permission)?.id ?? question.permission,
    role: roles.data?.find(({ name }) => name === question.role)?.id ?? question.role,
    unit: units.data?.find(({ code }) => code === question.unit)?.id ?? question.unit,
    user_id: question.user_id,
  };
}

/** "could “Approve supplier invoices” as controller in Hamburg branch" */
export function useQuestionInWords({ permission, role, unit }: Question): string {
  const label = usePermissionLabel();
  const unitName = useUnitName();
  const what = permission ? `could “${label(permission)}”` : "held access";
  return [what, role && `as ${role}`, unit && `in ${unitName(unit)}`].filter(Boolean).join(" ");
}

import { Signature } from "lucide-react";
import { api, type Schema } from "../api/client";
import { usePages } from "../api/queries";
import { duration } from "../lib/duration";
import { listed } from "../lib/format";
import { useSession } from "../shell/session";
import type { Values } from "../ui/form/values";
import { Titled } from "../ui/layout";
import { Create, Delete, Edit } from "../ui/RowActions";
import { Empty } from "../ui/states";
import { PagedTable } from "../ui/Table";
import { PolicyFields, policyFrom } from "./PolicyFields";
import { approverOf } from "./wording";

type Policy = Schema["RequestPolicy"];

function save(role: string, values: Values) {
  return api.PUT("/api/v1/admin/request-policies/{role}", { params: { path: { role } }, body: policyFrom(values) });
}

export function NewPolicy() {
  if (!useSession().can("iam.grants.delegate")) return null;
  return (
    <Create
      name="policy"
      intro="It lets everyone ask for a role, and says who decides."
      done="Policy created"
      save={(values) => save(values.text("role"), values)}
    >
      <PolicyFields />
    </Create>
  );
}

export function Policies() {
  const mayWrite = useSession().can("iam.grants.delegate");
  const policies = usePages(["request policies"], (query) =>
    api.GET("/api/v1/admin/request-policies", { params: { query } }),
  );
  return (
    <PagedTable
      pages={policies}
      rowKey={({ role }) => role}
      empty={
        <Empty icon={Signature} title="No request policies">
          People can ask for a role once it has a policy.
        </Empty>
      }
      columns={{
        Role: ({ role }) => <Titled title={role} />,
        Approvers: (policy) => <Approvers policy={policy} />,
        "At most": ({ max_seconds }) => (max_seconds ? duration(max_seconds) : "Any length"),
        Emergency: (policy) => <Emergency policy={policy} />,
      }}
      actions={mayWrite ? (policy) => <Actions policy={policy} /> : undefined}
    />
  );
}

function Approvers({ policy: { steps, fallback } }: { policy: Policy }) {
  const approvers = steps.map(({ approver, user, role }) => approverOf(approver, user?.name ?? role));
  return (
    <>
      {approvers.map((approver, index) => (
        <div key={index}>{steps.length > 1 ? `${index + 1}. ${approver}` : approver}</div>
      ))}
      {fallback && <small>Fallback: {fallback.name}</small>}
    </>
  );
}

function Emergency({ policy: { emergency } }: { policy: Policy }) {
  if (!emergency) return <span className="muted">Not allowed</span>;
  const { eligible_role, max_seconds, overrides } = emergency;
  return (
    <>
      <div>
        {duration(max_seconds)}, for {eligible_role}
      </div>
      {!!overrides?.length && <small>Overrides {listed(overrides.map((rule) => `“${rule}”`))}</small>}
    </>
  );
}

function Actions({ policy }: { policy: Policy }) {
  const { role } = policy;
  const name = `the policy of ${role}`;
  return (
    <>
      <Edit name={name} save={(values) => save(role, values)}>
        <PolicyFields policy={policy} />
      </Edit>
      <Delete
        name={name}
        intro="Nobody can ask for this role any more. Those who hold it keep it."
        save={() => api.DELETE("/api/v1/admin/request-policies/{role}", { params: { path: { role } } })}
      />
    </>
  );
}

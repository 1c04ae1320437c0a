import { Pause, Play } from "lucide-react";
import { api, byId, type Schema } from "../api/client";
import { inTenant } from "../lib/address";
import { useSession } from "../shell/session";
import { Action } from "../ui/Action";
import { TextField } from "../ui/form/fields";
import { Delete } from "../ui/RowActions";
import { EditTenant } from "./TenantForms";

/** With `roomy`, the way into the tenant is a full button. */
export function TenantActions({ tenant, roomy }: { tenant: Schema["Tenant"]; roomy?: boolean }) {
  const { id, name, slug, status } = tenant;
  const { user, can } = useSession();
  if (id === user.tenant_id) return <EditTenant tenant={tenant} />;
  return (
    <>
      {can("platform.tenants.enter") && (
        <a
          className={`button ${roomy ? "primary" : "quiet"}`}
          href={inTenant(slug, "/dashboard")}
          aria-label={`Enter ${name}`}
        >
          Enter
        </a>
      )}
      <EditTenant tenant={tenant} />
      {status === "active" ? (
        <Action
          compact
          icon={Pause}
          label="Suspend"
          title={`Suspend ${name}`}
          intro="All its people are signed out, and its tokens stop working for good."
          danger
          done="Tenant suspended"
          job="close_tenant"
          save={() => api.POST("/api/v1/platform/tenants/{id}/suspend", byId(id))}
        />
      ) : (
        <Action
          compact
          icon={Play}
          label="Resume"
          title={`Resume ${name}`}
          intro="Its people can sign in again."
          done="Tenant resumed"
          save={() => api.POST("/api/v1/platform/tenants/{id}/resume", byId(id))}
        />
      )}
      <Delete
        name={name}
        intro="The tenant and all its users are deleted."
        job="close_tenant"
        save={() => api.DELETE("/api/v1/platform/tenants/{id}", byId(id))}
      >
        <TextField name="sure" label={`Type ${slug} to confirm`} pattern={slug} mismatch="That is not its short name" />
      </Delete>
    </>
  );
}

import { allPermissions, allRoles } from "../../access/catalogue";
import { api, dataOf } from "../../api/client";
import { queryClient } from "../../api/queries";
import { POLICIES_PATH } from "../../requests/wording";
import type { Right } from "../../shell/session";

type Step = { title: string; detail: string; href: string; needs: Right; isDone: () => Promise<boolean> };

const first = (limit: number) => ({ params: { query: { limit } } });

/** A new organisation's first steps. Each is judged by what exists, so none is ticked off by hand. */
export const SETUP: Step[] = [
  {
    title: "Add your companies and branches",
    detail: "Access can then be given for one of them.",
    href: "/admin/units",
    needs: "iam.units.read",
    isDone: async () => (await dataOf(api.GET("/api/v1/admin/units", first(1)))).length > 0,
  },
  {
    title: "List your permissions",
    detail: "What your software asks about, such as approving an invoice. Roles are made of them.",
    href: "/admin/permissions",
    needs: "iam.roles.read",
    isDone: async () => (await queryClient.fetchQuery(allPermissions)).some(({ origin }) => origin !== "built_in"),
  },
  {
    title: "Define your roles",
    detail: "One for each job, such as buyer or approver.",
    href: "/admin/roles",
    needs: "iam.roles.read",
    isDone: async () => (await queryClient.fetchQuery(allRoles)).some(({ origin }) => origin !== "built_in"),
  },
  {
    title: "Keep duties apart",
    detail: "For example, whoever enters an invoice does not approve it.",
    href: "/admin/duties",
    needs: "iam.duties.read",
    isDone: async () => (await dataOf(api.GET("/api/v1/admin/duty-rules", first(1)))).length > 0,
  },
  {
    title: "Add your people",
    detail: "One at a time, or from a staff list.",
    href: "/admin/users",
    needs: "iam.users.read",
    isDone: async () => (await dataOf(api.GET("/api/v1/admin/users", first(2)))).length > 1,
  },
  {
    title: "Let people ask for access",
    detail: "Say who approves each role.",
    href: POLICIES_PATH,
    needs: "iam.roles.read",
    isDone: async () => (await dataOf(api.GET("/api/v1/admin/request-policies", first(1)))).length > 0,
  },
];

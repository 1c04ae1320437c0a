import {
  AppWindow,
  BookKey,
  Building2,
  Settings as Cog,
  Fingerprint,
  Hourglass,
  Layers,
  LayoutDashboard,
  Library,
  type LucideIcon,
  MessageCircleQuestion,
  Network,
  Users as People,
  Scale,
  ScrollText,
  Shield,
  Ticket,
  Webhook,
} from "lucide-react";
import type { ComponentType } from "react";
import { AuditLog } from "../admin/audit/AuditLog";
import { Dashboard } from "../admin/dashboard/Dashboard";
import { Duties } from "../admin/duties/Duties";
import { Grants } from "../admin/grants/Grants";
import { Clients } from "../admin/integrations/Clients";
import { Providers } from "../admin/integrations/Providers";
import { Webhooks } from "../admin/integrations/Webhooks";
import { Jobs } from "../admin/jobs/Jobs";
import { JOBS_PATH } from "../admin/jobs/wording";
import { Questions } from "../admin/questions/Questions";
import { Catalogue, Permissions } from "../admin/roles/Permissions";
import { Roles, SharedRoles } from "../admin/roles/Roles";
import { Settings } from "../admin/settings/Settings";
import { Units } from "../admin/Units";
import { Users } from "../admin/users/Users";
import { Tenants } from "../platform/Tenants";
import type { Right, Session } from "./session";

type Section = {
  path: string;
  label: string;
  icon: LucideIcon;
  page: ComponentType;
  /** Any one of these opens it. Without any, it is open to all. */
  needs: Right[];
};

function section(path: string, label: string, icon: LucideIcon, page: ComponentType, ...needs: Right[]): Section {
  return { path, label, icon, page, needs };
}

/** The menu: sections by their heading. */
export const MENU: Record<string, Section[]> = {
  "": [section("/dashboard", "Dashboard", LayoutDashboard, Dashboard)],
  Platform: [
    section("/platform/tenants", "Tenants", Building2, Tenants, "platform.tenants.manage"),
    section("/platform/catalogue", "Catalogue", Library, Catalogue, "platform.catalogue.manage"),
    section("/platform/roles", "Shared roles", Layers, SharedRoles, "platform.catalogue.manage"),
  ],
  Access: [
    section("/admin/users", "Users", People, Users, "iam.users.read"),
    section("/admin/grants", "Grants", Ticket, Grants, "iam.users.read"),
    section("/admin/roles", "Roles", Shield, Roles, "iam.roles.read"),
    section("/admin/permissions", "Permissions", BookKey, Permissions, "iam.roles.read"),
    section("/admin/units", "Units", Network, Units, "iam.units.read"),
  ],
  Oversight: [
    section("/admin/duties", "Duty rules", Scale, Duties, "iam.duties.read"),
    section(
      "/admin/questions",
      "Check access",
      MessageCircleQuestion,
      Questions,
      "iam.access.check",
      "iam.access.review",
    ),
    section("/admin/audit", "Audit log", ScrollText, AuditLog, "iam.audit.read"),
    section(JOBS_PATH, "Background work", Hourglass, Jobs, "iam.users.read"),
  ],
  Setup: [
    section("/admin/clients", "Clients", AppWindow, Clients, "iam.clients.manage"),
    section("/admin/providers", "Sign-in providers", Fingerprint, Providers, "iam.providers.manage"),
    section("/admin/webhooks", "Webhooks", Webhook, Webhooks, "iam.webhooks.manage"),
    section("/admin/settings", "Settings", Cog, Settings, "iam.settings.manage"),
  ],
};

export const SECTIONS: Section[] = Object.values(MENU).flat();

export function isOpenTo({ can }: Session, { needs }: Section): boolean {
  return !needs.length || needs.some(can);
}

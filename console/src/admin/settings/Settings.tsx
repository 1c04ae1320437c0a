import { useQuery } from "@tanstack/react-query";
import { Route, Switch } from "wouter";
import { api, dataOf } from "../../api/client";
import { Page, Tabs } from "../../ui/layout";
import { Loaded } from "../../ui/states";
import { Developers } from "./Developers";
import { General } from "./General";
import { Governance } from "./Governance";
import { Protection } from "./Protection";
import { Sessions } from "./Sessions";

const TABS = {
  "/admin/settings": "General",
  "/admin/settings/governance": "Governance",
  "/admin/settings/security": "Security",
  "/admin/settings/sessions": "Sessions",
  "/admin/settings/developers": "Developers",
};

export function Settings() {
  // Never from the cache: a form filled with old values would save them again.
  const query = useQuery({
    queryKey: ["settings"],
    queryFn: () => dataOf(api.GET("/api/v1/admin/settings")),
    gcTime: 0,
  });
  return (
    <Page title="Settings" intro="How access and signing in work for your organisation.">
      <Tabs tabs={TABS} />
      <Loaded query={query}>
        {(settings) => (
          <Switch>
            <Route path="/admin/settings/governance">
              <Governance settings={settings} />
            </Route>
            <Route path="/admin/settings/security">
              <Protection settings={settings} />
            </Route>
            <Route path="/admin/settings/sessions">
              <Sessions settings={settings} />
            </Route>
            <Route path="/admin/settings/developers">
              <Developers settings={settings} />
            </Route>
            <Route>
              <General settings={settings} />
            </Route>
          </Switch>
        )}
      </Loaded>
    </Page>
  );
}

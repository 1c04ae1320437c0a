import { Route, Switch } from "wouter";
import { useSession } from "../../shell/session";
import { ImportPage } from "./ImportPage";
import { Joiner } from "./joiner/Joiner";
import { Leaver } from "./Leaver";
import { Mover } from "./mover/Mover";
import { UserList } from "./UserList";
import { UserPage } from "./UserPage";

export function Users() {
  const mayManage = useSession().can("iam.users.manage");
  return (
    <Switch>
      {mayManage && <Route path="/admin/users/import" component={ImportPage} />}
      {mayManage && <Route path="/admin/users/new" component={Joiner} />}
      {mayManage && <Route path="/admin/users/:id/move">{({ id }) => <Mover key={id} id={id} />}</Route>}
      {mayManage && <Route path="/admin/users/:id/leave">{({ id }) => <Leaver key={id} id={id} />}</Route>}
      <Route path="/admin/users/:id/*?">{({ id }) => <UserPage key={id} id={id} />}</Route>
      <Route component={UserList} />
    </Switch>
  );
}

import { useQuery } from "@tanstack/react-query";
import { ChevronLeft, ChevronRight, Shield } from "lucide-react";
import { useState } from "react";
import type { Schema } from "../../api/client";
import { matches } from "../../lib/search";
import { useFilter } from "../../lib/useFilter";
import { useSession } from "../../shell/session";
import { ActionDialog } from "../../ui/Action";
import { Button } from "../../ui/Button";
import { Filters, SearchBox } from "../../ui/filters";
import { Titled } from "../../ui/layout";
import { Scroller } from "../../ui/Scroller";
import { ShowMore } from "../../ui/ShowMore";
import { Empty, Loaded } from "../../ui/states";
import { type Book, categoryOf, inReadingOrder } from "./books";
import { HOLDS, type Hold, holdOf, Mark, MatrixCell } from "./MatrixCell";

type Role = Schema["Role"];
type Permission = Schema["Permission"];
type Cell = { role: Role; permission: Permission };

/** Roles are shown a page at a time, so that hundreds of them cost no more than a dozen. */
const COLUMNS = 16;

export function Matrix({ book, roles }: { book: Book; roles: Role[] }) {
  const permissions = useQuery({ ...book.permissions.all, select: inReadingOrder });
  const [roleSearch, setRoleSearch] = useFilter("role");
  const [search, setSearch] = useFilter("q");
  const [wantedStart, setStart] = useState(0);
  const matching = roles.filter(({ name }) => matches(roleSearch, name));
  const start = wantedStart < matching.length ? wantedStart : 0;
  const columns = matching.slice(start, start + COLUMNS);
  return (
    <>
      <Filters>
        <SearchBox label="Search permissions" value={search} onChange={setSearch} />
        <SearchBox label="Search roles" value={roleSearch} onChange={setRoleSearch} />
        {matching.length > COLUMNS && (
          <div className="buttons pager">
            <Button
              look="quiet"
              icon={ChevronLeft}
              aria-label="Previous roles"
              disabled={start === 0}
              onClick={() => setStart(start - COLUMNS)}
            />
            <small>
              Roles {start + 1}–{start + columns.length} of {matching.length}
            </small>
            <Button
              look="quiet"
              icon={ChevronRight}
              aria-label="Next roles"
              disabled={start + COLUMNS >= matching.length}
              onClick={() => setStart(start + COLUMNS)}
            />
          </div>
        )}
      </Filters>
      <Loaded query={permissions}>
        {(all) => (
          <ShowMore items={all.filter((one) => matches(search, one.name, one.description, one.category))}>
            {(rows) =>
              rows.length && columns.length ? (
                <Grid book={book} roles={columns} permissions={rows} />
              ) : (
                <Empty icon={Shield} title="Nothing to show">
                  No role or no permission matches.
                </Empty>
              )
            }
          </ShowMore>
        )}
      </Loaded>
      <div className="more legend">
        {(Object.keys(HOLDS) as Hold[]).map((hold) => (
          <span key={hold}>
            <Mark hold={hold} />
            {HOLDS[hold]}
          </span>
        ))}
      </div>
    </>
  );
}

function Grid({ book, roles, permissions }: { book: Book; roles: Role[]; permissions: Permission[] }) {
  const [chosen, setChosen] = useState<Cell>();
  const mayManage = useSession().can(book.roles.managedWith);

  function isEditable({ role, permission }: Cell): boolean {
    if (role.origin !== "built_in") return role.origin === book.origin;
    // A tenant may add business permissions to the built-in roles below super-admin.
    return book.origin === "tenant" && role.name !== "super-admin" && permission.origin !== "built_in";
  }

  const row = (permission: Permission) => (
    <tr key={permission.id}>
      <th scope="row">
        <Titled title={permission.description ?? permission.name} detail={permission.description && permission.name} />
      </th>
      {roles.map((role) => (
        <MatrixCell
          key={role.id}
          role={role}
          permission={permission.name}
          onToggle={mayManage && isEditable({ role, permission }) ? () => setChosen({ role, permission }) : undefined}
        />
      ))}
    </tr>
  );
  return (
    <>
      <Scroller label="Roles and their permissions">
        <table className="matrix">
          <thead>
            <tr>
              <th scope="col">Permission</th>
              {roles.map(({ id, name }) => (
                <th key={id} scope="col" title={name}>
                  <span className="role-name">{name}</span>
                </th>
              ))}
            </tr>
          </thead>
          {[...Map.groupBy(permissions, categoryOf)].map(([category, members]) => (
            <tbody key={category}>
              <tr className="category">
                <th scope="rowgroup">{category}</th>
                <td colSpan={roles.length} />
              </tr>
              {members.map(row)}
            </tbody>
          ))}
        </table>
      </Scroller>
      {chosen && <Toggle book={book} cell={chosen} onClose={() => setChosen(undefined)} />}
    </>
  );
}

function Toggle({ book, cell: { role, permission }, onClose }: { book: Book; cell: Cell; onClose: () => void }) {
  const isHeld = holdOf(role, permission.name) === "direct";
  const label = `“${permission.description ?? permission.name}”`;
  return (
    <ActionDialog
      title={isHeld ? `Take ${label} from ${role.name}` : `Give ${label} to ${role.name}`}
      intro="This also changes the roles that inherit it."
      submit={isHeld ? "Take away" : "Give"}
      danger={isHeld}
      reviewed={book.reviewed}
      done="Role changed"
      job={book.editJob}
      save={(_, query) => (isHeld ? book.take : book.give)(role.id, permission.name, query)}
      onClose={onClose}
    />
  );
}

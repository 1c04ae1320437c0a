import { Shield } from "lucide-react";
import { listSource, named, withPatterns } from "../../access/sources";
import type { Schema } from "../../api/client";
import { counted } from "../../lib/format";
import { matches } from "../../lib/search";
import { useFilter } from "../../lib/useFilter";
import { useSession } from "../../shell/session";
import { Badges } from "../../ui/Badge";
import { Filters, SearchBox } from "../../ui/filters";
import { TextField } from "../../ui/form/fields";
import { Picker } from "../../ui/form/Picker";
import type { Values } from "../../ui/form/values";
import { Titled } from "../../ui/layout";
import { Create, Delete, Edit } from "../../ui/RowActions";
import { ShowMore } from "../../ui/ShowMore";
import { Empty } from "../../ui/states";
import { idOf, Table } from "../../ui/Table";
import type { Book } from "./books";
import { Origin } from "./Origin";

type Role = Schema["Role"];

export function RoleList({ book, roles }: { book: Book; roles: Role[] }) {
  const [search, setSearch] = useFilter("q");
  const mayManage = useSession().can(book.roles.managedWith);
  return (
    <>
      <Filters>
        <SearchBox label="Search roles" value={search} onChange={setSearch} />
      </Filters>
      <ShowMore items={roles.filter(({ name, description }) => matches(search, name, description))}>
        {(rows) => (
          <Table
            rows={rows}
            rowKey={idOf}
            empty={<Empty icon={Shield} title="No roles found" />}
            columns={{
              Role: ({ name, description, origin }) => (
                <Titled
                  title={
                    <>
                      {name} <Origin origin={origin} />
                    </>
                  }
                  detail={description}
                />
              ),
              Inherits: ({ inherits }) => inherits.length > 0 && <Badges names={inherits} />,
              Holds: (role) => (
                <span className="nowrap">{counted(role.effective_permissions.length, "permission")}</span>
              ),
            }}
            actions={
              mayManage ? (role) => role.origin === book.origin && <Actions book={book} role={role} /> : undefined
            }
          />
        )}
      </ShowMore>
    </>
  );
}

export function NewRole({ book }: { book: Book }) {
  return (
    <Create name="role" done="Role created" save={(values, query) => book.roles.create(roleFrom(values), query)}>
      <RoleFields book={book} />
    </Create>
  );
}

function Actions({ book, role }: { book: Book; role: Role }) {
  const common = { name: role.name, reviewed: book.reviewed };
  return (
    <>
      <Edit
        {...common}
        job={book.editJob}
        save={(values, query) => book.roles.change(role.id, roleFrom(values), query)}
      >
        <RoleFields book={book} role={role} />
      </Edit>
      <Delete
        {...common}
        intro="Its grants end, and the roles that inherit it lose its permissions."
        job={book.deleteJob}
        save={(_, query) => book.roles.remove(role.id, query)}
      />
    </>
  );
}

function RoleFields({ book, role }: { book: Book; role?: Role }) {
  return (
    <>
      <TextField name="name" label="Name" initial={role?.name} />
      <TextField name="description" label="Description" optional initial={role?.description} />
      <Picker
        name="inherits"
        label="Inherits"
        hint="It holds all that these roles hold."
        optional
        multiple
        initial={role?.inherits}
        source={listSource(book.roles.all, named)}
      />
      <Picker
        name="permissions"
        label="Permissions"
        hint="A pattern like invoices.* works too."
        optional
        multiple
        initial={role?.permissions}
        source={withPatterns(listSource(book.permissions.all, named))}
      />
    </>
  );
}

function roleFrom(values: Values): Schema["NewRole"] {
  return {
    name: values.text("name"),
    description: values.nullable("description"),
    inherits: values.list("inherits"),
    permissions: values.list("permissions"),
  };
}

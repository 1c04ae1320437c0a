import { useQuery } from "@tanstack/react-query";
import { BookKey } from "lucide-react";
import type { Schema } from "../../api/client";
import { matches } from "../../lib/search";
import { useFilter } from "../../lib/useFilter";
import { useSession } from "../../shell/session";
import { Badge } from "../../ui/Badge";
import { Filters, SearchBox } from "../../ui/filters";
import { Checkbox, TextField } from "../../ui/form/fields";
import type { Values } from "../../ui/form/values";
import { Card, Page, Titled } from "../../ui/layout";
import { Create, Delete, Edit } from "../../ui/RowActions";
import { ShowMore } from "../../ui/ShowMore";
import { Empty, Loaded } from "../../ui/states";
import { idOf, Table } from "../../ui/Table";
import { type Book, categoryOf, inReadingOrder, sharedBook, tenantBook } from "./books";
import { Origin } from "./Origin";

type Permission = Schema["Permission"];

export function Permissions() {
  return (
    <PermissionPage
      book={tenantBook}
      title="Permissions"
      intro="The single things that someone can be allowed to do."
    />
  );
}

export function Catalogue() {
  return (
    <PermissionPage
      book={sharedBook}
      title="Catalogue"
      intro="The permissions that every tenant has. A change applies to all of them at once."
    />
  );
}

function PermissionPage({ book, ...page }: { book: Book; title: string; intro: string }) {
  const { all, managedWith, create } = book.permissions;
  const permissions = useQuery({ ...all, select: inReadingOrder });
  const [search, setSearch] = useFilter("q");
  const mayManage = useSession().can(managedWith);
  const add = mayManage && (
    <Create name="permission" done="Permission created" save={(values, query) => create(permissionFrom(values), query)}>
      <PermissionFields />
    </Create>
  );
  const table = (rows: Permission[]) => (
    <Table
      rows={rows}
      rowKey={idOf}
      empty={<Empty icon={BookKey} title="No permissions found" />}
      columns={{
        Permission: ({ name, description }) => <Titled title={description ?? name} detail={description && name} />,
        Category: categoryOf,
        Kind: ({ monetary, origin }) =>
          (monetary || origin !== "tenant") && (
            <span className="chips">
              {monetary && <Badge tone="good">Takes a limit</Badge>}
              <Origin origin={origin} />
            </span>
          ),
      }}
      actions={
        mayManage
          ? (permission) => permission.origin === book.origin && <Actions book={book} permission={permission} />
          : undefined
      }
    />
  );
  return (
    <Page {...page} actions={add}>
      <Card>
        <Filters>
          <SearchBox label="Search permissions" value={search} onChange={setSearch} />
        </Filters>
        <Loaded query={permissions}>
          {(found) => (
            <ShowMore items={found.filter((one) => matches(search, one.name, one.description, one.category))}>
              {table}
            </ShowMore>
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function Actions({ book, permission }: { book: Book; permission: Permission }) {
  const { permissions, reviewed } = book;
  const { id, name } = permission;
  return (
    <>
      <Edit
        name={name}
        reviewed={reviewed}
        job={book.editJob}
        renaming={(values) => ({ of: "permission", from: name, to: values.text("name") })}
        save={(values, query) => permissions.change(id, permissionFrom(values), query)}
      >
        <PermissionFields permission={permission} />
      </Edit>
      <Delete
        name={name}
        intro="Every role and person that holds it loses it."
        reviewed={reviewed}
        job={book.deleteJob}
        save={(_, query) => permissions.remove(id, query)}
      />
    </>
  );
}

function PermissionFields({ permission }: { permission?: Permission }) {
  return (
    <>
      <TextField
        name="name"
        label="Name"
        hint="As your software asks for it."
        placeholder="invoices.approve"
        initial={permission?.name}
      />
      <TextField
        name="description"
        label="Description"
        placeholder="Approve supplier invoices"
        optional
        initial={permission?.description}
      />
      <TextField name="category" label="Category" optional initial={permission?.category} />
      <Checkbox
        name="monetary"
        label="It involves an amount of money"
        hint="A grant's limit then applies to it."
        initial={permission?.monetary}
      />
    </>
  );
}

function permissionFrom(values: Values): Schema["NewPermission"] {
  return {
    name: values.text("name"),
    description: values.nullable("description"),
    category: values.nullable("category"),
    monetary: values.checked("monetary"),
  };
}

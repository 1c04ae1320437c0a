import { useQuery } from "@tanstack/react-query";
import { ChevronDown, ChevronRight, Dot, Network, Plus } from "lucide-react";
import { useState } from "react";
import { allUnits } from "../access/catalogue";
import { useSources } from "../access/sources";
import { api, byId, dataOf, type Schema } from "../api/client";
import { alphabetically } from "../lib/format";
import { matches } from "../lib/search";
import { useFilter } from "../lib/useFilter";
import { useSession } from "../shell/session";
import { Action } from "../ui/Action";
import { Button } from "../ui/Button";
import { Filters, SearchBox } from "../ui/filters";
import { FieldRow, TextField } from "../ui/form/fields";
import { Picker } from "../ui/form/Picker";
import type { Values } from "../ui/form/values";
import { Card, Page } from "../ui/layout";
import { Create, Delete, Edit } from "../ui/RowActions";
import { ShowMore } from "../ui/ShowMore";
import { Empty, Loaded } from "../ui/states";

type Unit = Schema["Unit"];
type Tree = { childrenOf: Map<string | null, Unit[]>; startsOpen: boolean };

/** A larger tree starts folded. */
const MOST_UNFOLDED = 100;

const create = (values: Values) => api.POST("/api/v1/admin/units", { body: unitFrom(values) });

export function Units() {
  const units = useQuery(allUnits);
  const [search, setSearch] = useFilter("q");
  const add = useSession().can("iam.units.manage") && (
    <Create name="unit" done="Unit created" save={create}>
      <UnitFields />
    </Create>
  );

  function draw(all: Unit[]) {
    const childrenOf = Map.groupBy(
      all.toSorted((one, other) => alphabetically(one.name, other.name)),
      (unit) => unit.parent_id,
    );
    const top = search ? all.filter(({ name, code }) => matches(search, name, code)) : childrenOf.get(null);
    if (!top?.length)
      return (
        <Empty icon={Network} title="No units found">
          Without units, every grant applies everywhere.
        </Empty>
      );
    const startsOpen = !search && all.length <= MOST_UNFOLDED;
    return (
      <div className="card-body">
        <Branches key={String(startsOpen)} units={top} tree={{ childrenOf, startsOpen }} />
      </div>
    );
  }

  return (
    <Page
      title="Units"
      intro="Companies, branches and cost centres. A grant on a unit covers all below it."
      actions={add}
    >
      <Card>
        <Filters>
          <SearchBox label="Search units" value={search} onChange={setSearch} />
        </Filters>
        <Loaded query={units}>{draw}</Loaded>
      </Card>
    </Page>
  );
}

function Branches({ units, tree }: { units: Unit[]; tree: Tree }) {
  return (
    <ShowMore items={units}>
      {(shown) => (
        <ul className="tree">
          {shown.map((unit) => (
            <Branch key={unit.id} unit={unit} tree={tree} />
          ))}
        </ul>
      )}
    </ShowMore>
  );
}

function Branch({ unit, tree }: { unit: Unit; tree: Tree }) {
  const [open, setOpen] = useState(tree.startsOpen);
  const below = tree.childrenOf.get(unit.id);
  return (
    <li>
      <div className="tree-node">
        {below ? (
          <Button
            look="quiet"
            icon={open ? ChevronDown : ChevronRight}
            aria-label={`Units in ${unit.name}`}
            aria-expanded={open}
            onClick={() => setOpen(!open)}
          />
        ) : (
          <Dot />
        )}
        <span>
          {unit.name} <small className="nowrap">{unit.code}</small>
        </span>
        {useSession().can("iam.units.manage") && <Actions unit={unit} onAdded={() => setOpen(true)} />}
      </div>
      {below && open && <Branches units={below} tree={tree} />}
    </li>
  );
}

function Actions({ unit, onAdded }: { unit: Unit; onAdded: () => void }) {
  const { id, name, code } = unit;
  return (
    <div className="buttons">
      <Action
        compact
        icon={Plus}
        label="Create unit"
        title={`New unit in ${name}`}
        done="Unit created"
        save={create}
        onSaved={onAdded}
      >
        <UnitFields unit={{ parent: code }} />
      </Action>
      <Edit
        name={name}
        reviewed
        renaming={(values) => ({ of: "unit", from: code, to: values.text("code") })}
        save={(values, query) =>
          dataOf(api.PATCH("/api/v1/admin/units/{id}", { ...byId(id, query), body: unitFrom(values) }))
        }
      >
        <UnitFields unit={unit} />
      </Edit>
      <Delete
        name={name}
        intro="Only a unit with no grants and no units below it can be deleted."
        save={() => api.DELETE("/api/v1/admin/units/{id}", byId(id))}
      />
    </div>
  );
}

function UnitFields({ unit }: { unit?: Partial<Unit> }) {
  return (
    <>
      <FieldRow>
        <TextField name="name" label="Name" initial={unit?.name} />
        <TextField name="code" label="Code" hint="As your ERP knows it." initial={unit?.code} />
      </FieldRow>
      <Picker
        name="parent"
        label="Part of"
        placeholder="Nothing: it is at the top"
        optional
        initial={unit?.parent ? [unit.parent] : []}
        source={useSources().units}
      />
    </>
  );
}

function unitFrom(values: Values): Schema["NewUnit"] {
  return { name: values.text("name"), code: values.text("code"), parent: values.nullable("parent") };
}

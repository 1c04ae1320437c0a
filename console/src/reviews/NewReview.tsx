import { useState } from "react";
import { useLocation } from "wouter";
import { useSources } from "../access/sources";
import { api, dataOf } from "../api/client";
import { endOfDay, today } from "../lib/format";
import { type Right, useSession } from "../shell/session";
import { FieldRow, SelectField, TextField } from "../ui/form/fields";
import { Picker } from "../ui/form/Picker";
import type { Values } from "../ui/form/values";
import { Create } from "../ui/RowActions";
import { everyMonths, REVIEWS_PATH, type Review, SILENCE } from "./wording";

const TO_RUN_REVIEWS: Right[] = ["iam.access.review", "iam.grants.manage", "iam.grants.delegate"];
const REVIEWERS = { manager: "Each person's manager", user: "One person" };
const REPEATS = { 0: "Never", ...Object.fromEntries([1, 3, 6, 12].map((months) => [months, everyMonths(months)])) };

export const useMayRunReviews = (): boolean => TO_RUN_REVIEWS.every(useSession().can);

function open(values: Values) {
  const roles = values.list("roles");
  const body = {
    name: values.text("name"),
    due_at: endOfDay(values.text("due_at")) ?? "",
    reviewer: values.optional("reviewer") ?? "manager",
    fallback_user_id: values.text("fallback_user_id"),
    roles: roles.length ? roles : undefined,
    unit: values.optional("unit"),
    on_silence: values.text("on_silence") as Review["on_silence"],
    every_months: values.number("every_months") || undefined,
  };
  return dataOf(api.POST("/api/v1/admin/reviews", { body }));
}

export function NewReview() {
  const [, navigate] = useLocation();
  if (!useMayRunReviews()) return null;
  return (
    <Create
      name="review"
      intro="It lists the grants as they are now, and mails their reviewers."
      submit="Open review"
      done="Review opened"
      job="open_review"
      save={open}
      onSaved={({ id }) => navigate(`${REVIEWS_PATH}/${id}`)}
    >
      <ReviewFields />
    </Create>
  );
}

function ReviewFields() {
  const sources = useSources();
  const [reviewers, setReviewers] = useState("manager");
  return (
    <>
      <FieldRow>
        <TextField name="name" label="Name" placeholder="Fourth quarter" />
        <TextField name="due_at" label="Last day" type="date" min={today()} />
      </FieldRow>
      <Picker name="roles" label="Roles" hint="Left empty, all access." optional multiple source={sources.roles} />
      <Picker name="unit" label="Unit" placeholder="Everywhere" optional source={sources.units} />
      <FieldRow>
        <SelectField name="reviewers" label="Reviewer" choices={REVIEWERS} onChange={setReviewers} />
        {reviewers === "user" && <Picker name="reviewer" label="Reviewer's name" source={sources.users} />}
      </FieldRow>
      <Picker
        name="fallback_user_id"
        label="Fallback reviewer"
        hint="Steps in where someone has no manager, or would review their own access."
        source={sources.users}
      />
      <FieldRow>
        <SelectField
          name="on_silence"
          label="If nobody answers"
          hint="Either way, it is recorded as not reviewed."
          choices={SILENCE}
        />
        <SelectField name="every_months" label="Repeat" choices={REPEATS} />
      </FieldRow>
    </>
  );
}

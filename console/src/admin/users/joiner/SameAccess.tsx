import { useMutation } from "@tanstack/react-query";
import { useSources } from "../../../access/sources";
import { granted } from "../../../access/wording";
import type { Schema } from "../../../api/client";
import { queryClient } from "../../../api/queries";
import { counted } from "../../../lib/format";
import { Picker } from "../../../ui/form/Picker";
import { Notice } from "../../../ui/Notice";
import { accessOf } from "../requests";
import { whyNotCopied } from "./lines";

type Grant = Schema["Grant"];

/** Hands on a colleague's ordinary grants, and says which it left out. */
export function SameAccess({ onCopy }: { onCopy: (grants: Grant[]) => void }) {
  const reading = useMutation({ mutationFn: (id: string) => queryClient.fetchQuery(accessOf(id)) });

  function choose([id]: string[]) {
    onCopy([]);
    if (!id) return reading.reset();
    reading.mutate(id, { onSuccess: (grants) => onCopy(grants.filter((grant) => !whyNotCopied(grant))) });
  }

  return (
    <>
      <Picker
        name="same_as"
        label="The same access as"
        placeholder="A colleague"
        optional
        source={useSources().users}
        onChange={choose}
      />
      {reading.error && <Notice tone="bad">{reading.error.message}</Notice>}
      {reading.data && <Copied grants={reading.data} />}
    </>
  );
}

function Copied({ grants }: { grants: Grant[] }) {
  const leftOut = grants.filter(whyNotCopied);
  const count = grants.length - leftOut.length;
  return (
    <Notice
      title={count ? `${counted(count, "grant")} copied. Check the units and limits.` : "They have nothing to copy."}
    >
      {leftOut.map((grant) => (
        <p key={grant.id}>
          Left out: {granted(grant)}, which is {whyNotCopied(grant)}.
        </p>
      ))}
    </Notice>
  );
}

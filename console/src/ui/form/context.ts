import { createContext } from "react";
import type { Problem } from "./problems";
import type { Values } from "./values";

type FormState = {
  problems: Problem[];
  /** What the form held when it was last sent, which the problems are about. */
  sent?: Values;
  onEdit: (field: string) => void;
};

export const FormContext = createContext<FormState>({ problems: [], onEdit: () => {} });

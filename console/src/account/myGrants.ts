import { api } from "../api/client";
import { wholeList } from "../api/queries";

/** The user's own grants that give something, those that start later too. */
export const myGrants = wholeList("my grants", (query) => api.GET("/api/v1/access/grants", { params: { query } }));

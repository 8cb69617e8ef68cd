// The order ticket. The order's history opens at once, to show what became of it.

import { call } from "./api.js";
import { $, onSubmit } from "./dom.js";
import { act, choose, chosenSymbol } from "./state.js";

onSubmit($("#ticket form"), (fields, side) =>
  act(async () => {
    const order = await call("POST", "orders", { ...fields, side, symbol: chosenSymbol() });
    choose("order", order.order_id);
    $("#ticket [name=cl_ord_id]").value = "";
    if (order.status === "rejected") throw new Error(order.history.at(-1).text);
    return `Order ${order.order_id} is ${order.status}`;
  }),
);

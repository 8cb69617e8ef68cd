// How symbols, times and steps are written for a person.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const OSI = /^(\w{1,6})(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;
const TONES = { filled: "good", rejected: "bad", cancelled: "bad", repriced: "warn", reduced: "warn", busted: "bad", corrected: "warn" };

export const TICKET_PORT = "«http»";
export const MARKET_PORT = "«market»";

/** XYZ300118C00100000 is "XYZ 18Jan30 100 C", or "XYZ 100 C" when brief. */
export function instrument(symbol, { brief = false } = {}) {
  const [, root, year, month, day, right, strike] = OSI.exec(symbol) ?? [];
  if (!root) return symbol;
  return `${root} ${brief ? "" : `${day}${MONTHS[month - 1]}${year} `}${strike / 1000} ${right}`;
}

/** 2030-01-18 is "18Jan30". */
export const day = (iso) => `${iso.slice(8)}${MONTHS[iso.slice(5, 7) - 1]}${iso.slice(2, 4)}`;
export const timeOfDay = (iso, decimals = 3) => iso.slice(11, decimals ? 20 + decimals : 19);
export const count = (number) => number.toLocaleString("en-US");
export const price = (text) => text ?? "–";
export const stepTone = (step) => TONES[step] ?? "accent";
export const phaseTone = (phase) => ({ open: "good", queuing: "warn" })[phase] ?? "bad";

/** A cause less its reason letter and paragraph, which are shown apart. */
export const plain = (text) => text.replace(/^.: /, "").replace(/ \[[^[\]]*\]$/, "");

export function duration(us) {
  if (us < 1000) return `${us} µs`;
  return us < 1e6 ? `${+(us / 1e3).toFixed(us < 1e4 ? 3 : 0)} ms` : `${+(us / 1e6).toFixed(2)} s`;
}

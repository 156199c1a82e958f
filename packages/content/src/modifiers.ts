type Modifier = (value: string) => string;

const capitalize: Modifier = (value) => value.replace(/^./su, (first) => first.toUpperCase());

/** Groups the digits of a number as text, so that a long one stays exact. Anything else is left alone. */
function amount(symbol: string, toUnits: (digits: string) => string = (digits) => digits): Modifier {
  return (value) => {
    const [, sign, digits] = /^(-?)(\d{1,40}(?:\.\d+)?)$/.exec(value) ?? [];
    if (digits === undefined) return value;
    const [whole = "", fraction] = toUnits(digits).split(".");
    const cents = fraction === undefined ? "" : `.${symbol ? fraction.padEnd(2, "0") : fraction}`;
    return `${sign}${symbol}${whole.replace(/\B(?=(\d{3})+$)/g, ",")}${cents}`;
  };
}

function fromCents(digits: string): string {
  const [whole = "", fraction = ""] = digits.split(".");
  const padded = whole.padStart(3, "0");
  return `${padded.slice(0, -2)}.${padded.slice(-2)}${fraction}`;
}

const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

/** Formats a date tag's value, or Unix seconds, in UTC. The letters are those of PHP's `date`. */
function date(format: string): Modifier {
  return (value) => {
    const time = new Date(
      /^-?\d{1,11}$/.test(value) ? Number(value) * 1000 : /^\d{4}-.*Z$/.test(value) ? value : Number.NaN,
    );
    if (Number.isNaN(time.getTime())) return value;
    const [Y = "", m, d, H, i] = time.toISOString().split(/[-T:]/);
    const parts = {
      Y,
      y: Y.slice(-2),
      m,
      d,
      H,
      i,
      M: time.toUTCString().slice(8, 11),
      l: WEEKDAYS[time.getUTCDay()],
    };
    return format.replace(/[a-z]/gi, (letter) => parts[letter as keyof typeof parts] ?? letter);
  };
}

const DATE_FORMATS = ["M-d-y", "m-d-y", "M d y", "M d Y", "M d", "l", "H:i", "m-d-y H:i"];

/** By the names that Pushwoosh's clients use. An unknown name leaves the value alone, as it does there. */
export const MODIFIERS: ReadonlyMap<string, Modifier> = new Map([
  ["lowercase", (value: string): string => value.toLowerCase()],
  ["UPPERCASE", (value: string): string => value.toUpperCase()],
  ["CapitalizeFirst", capitalize],
  ["CapitalizeAllFirst", (value: string): string => value.replace(/\S+/g, capitalize)],
  ["comma", amount("")],
  ["dollar", amount("$")],
  ["euro", amount("€")],
  ["jpy", amount("¥")],
  ["lira", amount("₤")],
  ["cent", amount("$", fromCents)],
  ...DATE_FORMATS.map((format) => [format, date(format)] as const),
]);

// typedNumber reads a percentage or another number below a thousand as the server's typed.Small
// does, for pages that work without a server. Anything else is NaN.
window.typedNumber = (text) => {
  const match = /^([+\-−–]?) ?(\d*[.,]\d+|\d+[.,]?)([eE][+-]?\d+)?$/.exec(text.trim().replace(/%$/, "").trim());
  if (!match) return NaN;
  const size = Number(match[2].replace(",", ".") + (match[3] ?? ""));
  if (!Number.isFinite(size)) return NaN;
  return match[1] && match[1] !== "+" ? -size : size;
};

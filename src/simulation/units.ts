/** Simulators count in integers. This prints `units` of 10^-`decimals`: `fixed(15250, 2)` is `152.50`. */
export function fixed(units: number | bigint, decimals: number): string {
  const digits = (units < 0 ? -units : units).toString().padStart(decimals + 1, '0');
  const text = decimals === 0 ? digits : `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
  return units < 0 ? `-${text}` : text;
}

/** As `fixed`, without trailing zeros: `trimmed(15250, 2)` is `152.5`. */
export function trimmed(units: number | bigint, decimals: number): string {
  const text = fixed(units, decimals);
  return decimals === 0 ? text : text.replace(/\.?0+$/, '');
}

/** What a reader can tell of a name: two that give the same here look alike, and an empty one shows as nothing. */
export function visibleName(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/[\p{Default_Ignorable_Code_Point}\p{Cc}\s\u2800]/gu, '')
    .toLowerCase();
}

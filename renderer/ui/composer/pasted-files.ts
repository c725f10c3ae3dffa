/**
 * The files that a paste means to attach. Office programs put a picture of copied text or cells beside the text, which
 * is what is meant. A browser puts a copied picture's tag and address beside the picture, which is what is meant.
 */
export function pastedFiles(clipboard: DataTransfer): File[] {
  const files = [...clipboard.files];
  const html = clipboard.getData('text/html');
  if (files.length === 0 || !html || !clipboard.getData('text/plain').trim()) return files;
  // A parsed document runs no script and loads nothing.
  const { body } = new DOMParser().parseFromString(html, 'text/html');
  for (const unseen of body.querySelectorAll('style, script')) unseen.remove();
  const words = body.textContent.trim();
  const isPicture = words === '' || (!!body.querySelector('img') && /^\w+:\S+$/.test(words));
  return isPicture && !body.querySelector('table') ? files : [];
}

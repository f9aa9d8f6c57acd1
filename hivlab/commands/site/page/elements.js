// The few elements that the banner and the toolbar are made of.

export const SITE = new URL("../../../../..", import.meta.url);
export const HELP = "troubleshooting.html#Your-work-in-the-browser";

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const button = (text, onclick, title = "") => element("button", { onclick, title }, text);

export const link = (text, page) =>
  element("a", { href: new URL(page, SITE), target: "_blank" }, text);

// Small helpers for the document. All text goes in as text nodes.

export const byId = (id) => document.getElementById(id);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const aside = (...children) => element("span", { className: "aside" }, ...children);
export const paragraph = (...children) => element("p", {}, ...children);
export const button = (label, onclick, className = "plain") => element("button", { className, onclick, type: "button" }, label);

// Resolves to the label of the button that was pressed, or to "" after Escape.
export function askInDialog(title, content, labels) {
  const dialog = byId("dialog"), buttons = labels.map((value) => element("button", { value, className: "plain" }, value));
  dialog.replaceChildren(element("h2", {}, title), content, element("form", { method: "dialog" }, ...buttons));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue)));
}

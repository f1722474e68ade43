// What only this tab knows, such as the zoom. It outlasts a reload.

const KEY = document.baseURI;

export const preferences = {
  tab: null,
  mode: "defend",
  selected: null,
  search: "",
  camera: null,
  ...JSON.parse(sessionStorage.getItem(KEY) ?? "{}"),
};

addEventListener("pagehide", () => sessionStorage.setItem(KEY, JSON.stringify(preferences)));

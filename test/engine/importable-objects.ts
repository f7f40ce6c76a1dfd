const item = (label, hidden = null) => ({ label, hidden, serial: "computed" });

/** Objects for the cloud, by the address that each is imported to. Its name is their id. */
export const IMPORTABLE = {
  "fake_object.plain": {},
  "fake_object.full": {
    value: 'say "${hi}" %{if}\\ $$ \n\t\u0001 é \u200b 😀',
    revision: 3,
    attributes: { size: "0.1", tags: { a: "1", "b c": "{}", for: "x", "1": "" }, secret: "hunter2", retired: "old" },
  },
  "fake_object.numeric": { value: "", key: "12", attributes: { size: -3, tags: { if: null } } },
  "fake_legacy.json": {
    value: '{"b": [1, 2.50, {"c": null}, {"d e": "${x}"}], "a": {}, "long_name": [], "z": 1e3}',
    key: '["a",true]',
  },
  "fake_legacy.scalars": { value: '"quoted"', key: "null" },
  "fake_legacy.spaced": { value: " {}\n", key: '{"a":1,"a":2}' },
  "fake_legacy.broken": { value: '{"a":1}}', key: " true" },
  "fake_shape.bare": {},
  "fake_shape.empty": { attributes: { rules: [], nested_list: [], nested_set: [], nested_map: {} } },
  "fake_shape.text": { attributes: { anything: { type: "string", value: '{"a":1}' } } },
  "fake_shape.full": {
    attributes: {
      anything: {
        type: ["object", { n: ["list", "number"], s: "string", t: ["set", "bool"] }],
        value: { n: [1, 2], s: "", t: [true, false] },
      },
      rules: [{ port: 80 }, { port: null }],
      single: item("one", "secret"),
      group: item("g"),
      list: [item("b"), item("[1]")],
      set: [item("y"), item("x")],
      map: { k: item(""), "a b": item(null) },
      nested_single: item("n", "secret"),
      nested_list: [item("b"), item("{}")],
      nested_set: [item("y"), item("x")],
      nested_map: { k: item(""), "a b": item(null) },
    },
  },
};

/** Puts them in the cloud, and gives their import blocks. */
export function importBlocks(cloud, objects = IMPORTABLE) {
  return Object.entries(objects)
    .map(([address, object]) => {
      cloud.put({ id: address, name: address.split(".")[1], ...object });
      return `import {\n  to = ${address}\n  id = "${address}"\n}\n`;
    })
    .join("");
}

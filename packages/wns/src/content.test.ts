import { readJson } from "@belfry/contracts";
import { PreviewRequestSchema } from "@belfry/contracts/wns/v1/preview";
import { parseXml } from "@rgrove/parse-xml";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { previewContent } from "./content.ts";
import payloads from "./payload-cases.json" with { type: "json" };
import { LEGACY_TEMPLATES } from "./templates.ts";

const preview = (content, request = {}) =>
  previewContent(readJson(PreviewRequestSchema, { content, ...request }));
const bodyOf = (content, request?) => Buffer.from(preview(content, request).body).toString();
const caseBody = (name) => payloads.cases.find((each) => each.name === name).body;
const generic = (inside, rest = "", attributes = "") =>
  `<toast${attributes}><visual><binding template="ToastGeneric">${inside}</binding></visual>${rest}</toast>`;

/** XML as data, so that the order of attributes does not matter. */
const treeOf = (xml) => parseXml(xml).root.toJSON();

describe("a caller's own payload", () => {
  test.each(payloads.cases)("$name", ({ type, body, error }) => {
    const content = { type, ...(type === "raw" ? { raw: { text: body } } : { xml: body }) };
    if (error) expect(() => preview(content)).toThrow(error);
    else expect([bodyOf(content), preview(content).headers["X-WNS-Type"]]).toEqual([body, `wns/${type}`]);
  });

  test("is sent as written, layout and all", () => {
    const xml = `<?xml version='1.0' encoding='UTF-8'?>\r\n<!-- hi -->\n${generic("\n\t<text><![CDATA[a & b]]></text >")}\n`;
    expect(bodyOf({ xml })).toBe(xml);
  });

  test.each([
    ['<!DOCTYPE badge [<!ENTITY n "1">]><badge value="&n;"/>', "DTDs and custom entities"],
    ['<!DOCTYPE badge SYSTEM "badge.dtd"><badge value="1"/>', "DTDs and custom entities"],
    [generic("<text>&nbsp;</text>"), "not well-formed"],
    [generic("<text>&#7;</text>"), "not well-formed"],
    ['<badge value="1"/><badge value="2"/>', "not well-formed"],
    ['<?xml version="1.0" encoding="utf-16"?><badge value="1"/>', "sent as UTF-8"],
    ["<notification/>", "root element must be"],
    [generic('<text hint-maxlines="1">a</text>'), 'did you mean "hint-maxLines"'],
    [generic('<text constructor="1">a</text>'), "is not allowed here"],
    [generic("loose<text>a</text>"), "cannot hold text"],
    [
      generic('<text>a</text><image src="a" placement="hero"/><image src="b" placement="hero"/>'),
      "placement hero",
    ],
    [generic('<text>a</text><image src="javascript:alert(1)"/>'), "src must be a URI"],
    [generic("<text>a</text>", "", ' activationType="protocol" launch="page 7"'), "must be the URI to open"],
    [
      generic(
        "<text>a</text>",
        '<actions><action content="" arguments="a" hint-buttonStyle="Success"/></actions>',
      ),
      "useButtonStyle",
    ],
    ["<a>".repeat(1600), "not well-formed"],
  ])("is refused: %s", (xml, error) => {
    expect(() => preview({ xml })).toThrow(error);
  });
});

describe("typed content gives the XML of", () => {
  const title = "Parcel update";
  const text = (value, more = {}) => ({ text: { text: value, ...more } });
  const gate = (number) => ({ content: `Gate ${number}`, arguments: `gate=${number}` });
  const sized = (template, style) => ({ template, elements: [text("4", { style, align: "center" })] });

  test.each(
    Object.entries({
      "toast-minimal": { title },
      "toast-three-texts-attribution-images": {
        toast: {
          texts: [{ text: title, max_lines: 1 }, { text: "Out for delivery" }, { text: "Before noon" }],
          attribution: "Example Post",
          logo: { src: "ms-appx:///Assets/van.png", crop: "circle" },
          hero: { src: "https://img.example.com/street.jpg", alt: "Street" },
          images: [{ src: "ms-appdata:///local/map.png" }],
        },
      },
      "toast-escaping-and-unicode": {
        title: "Salt & pepper <new>",
        toast: { launch: '{"order":7}', texts: [{ text: "Grüße 你好 📦", lang: "de-DE" }] },
      },
      "toast-protocol-silent": {
        title,
        toast: {
          activation_type: "protocol",
          launch: "https://example.com/track?id=7&lang=en",
          audio: { silent: true },
        },
      },
      "toast-five-actions": {
        title,
        toast: {
          buttons: [
            ...[1, 2, 3, 4].map(gate),
            { content: "Stop these", arguments: "stop", context_menu: true },
          ],
        },
      },
      "toast-quick-reply": {
        title,
        toast: {
          inputs: [{ id: "note", title: "Driver", placeholder: "Where to leave it" }],
          buttons: [
            {
              content: "Send",
              arguments: "note",
              activation_type: "background",
              pending_update: true,
              input_id: "note",
              image_uri: "Assets/send.png",
            },
          ],
        },
      },
      "toast-looping-alarm": {
        title,
        toast: { scenario: "alarm", audio: { src: "Looping.Alarm10" }, buttons: [gate(1)] },
      },
      "toast-call-styled-buttons": {
        toast: {
          scenario: "incomingCall",
          texts: [{ text: "Front door", call_center_align: true }],
          buttons: [
            { content: "Open", arguments: "open", style: "success" },
            { content: "Refuse", arguments: "refuse", style: "critical" },
          ],
        },
      },
      "toast-urgent-columns-custom-sound": {
        title: "Road closed",
        toast: {
          scenario: "urgent",
          groups: [
            {
              subgroups: [
                { elements: [text("North bridge", { style: "base" })] },
                { elements: [text("Until 18:00", { style: "captionSubtle", align: "right" })] },
              ],
            },
          ],
          audio: { src: "ms-appx:///Sounds/horn.wav" },
        },
      },
      "tile-four-sizes": {
        tile: {
          branding: "nameAndLogo",
          display_name: "Parcels",
          bindings: [
            sized("TileSmall", "base"),
            sized("TileMedium", "titleNumeral"),
            sized("TileWide", "subheaderSubtle"),
            sized("TileLarge", "headerNumeral"),
          ],
        },
      },
      "tile-background-and-peek": {
        tile: {
          bindings: [
            {
              template: "TileMedium",
              text_stacking: "bottom",
              background: { src: "https://img.example.com/depot.jpg", overlay: 100 },
              peek: { src: "Assets/van.png", crop: "circle", overlay: 0 },
              elements: [text("Four parcels on the way", { wrap: true, max_lines: 2 })],
            },
          ],
        },
      },
      "tile-columns": {
        tile: {
          bindings: [
            {
              template: "TileWide",
              lock_detailed_status: ["4 parcels"],
              elements: [
                {
                  group: {
                    subgroups: [
                      { weight: 1 },
                      {
                        weight: 2,
                        text_stacking: "center",
                        elements: [
                          { image: { src: "Assets/box.png", remove_margin: true, align: "left" } },
                          text("Today"),
                        ],
                      },
                    ],
                  },
                },
                text(""),
              ],
            },
          ],
        },
      },
      "tile-legacy-v2-fallback": {
        tile: {
          bindings: [
            { template: "TileSquare150x150Block", elements: [text("4"), text("parcels")] },
            { template: "TileSquare310x310Image", elements: [{ image: { src: "Assets/depot.png" } }] },
          ],
        },
      },
      "badge-zero": { badge: 0 },
      "badge-glyph": { badge: "newMessage" },
    }),
  )("%s", (name, content) => {
    expect(treeOf(bodyOf(content))).toEqual(treeOf(caseBody(name)));
  });

  test("a progress bar, a header, a time and a snooze menu", () => {
    const toast = {
      display_time: "2026-03-01T08:30:00.123456Z",
      progress: { value: 0.25, status: "Driving" },
      header: { id: "r", title: "Routes", arguments: "r=1" },
      inputs: [{ id: "wait", default_input: 5, selections: [{ id: 5, content: "5 min" }] }],
      buttons: [{ activation_type: "system", arguments: "snooze", input_id: "wait" }],
    };
    expect(bodyOf({ title: "a", toast })).toBe(
      generic(
        '<text>a</text><progress value="0.25" status="Driving"/>',
        '<actions><input id="wait" type="selection" defaultInput="5"><selection id="5" content="5 min"/></input>' +
          '<action arguments="snooze" activationType="system" hint-inputId="wait" content=""/></actions>' +
          '<header id="r" title="Routes" arguments="r=1"/>',
        ' displayTimestamp="2026-03-01T08:30:00.123Z"',
      ),
    );
  });

  test("a legacy tile with every option", () => {
    const options = {
      lang: "de",
      base_uri: "https://img.example.com/",
      add_image_query: true,
      content_id: "c7",
      branding: "name",
    };
    const bindings = [
      {
        template: "TileSquare150x150Block",
        fallback: "TileSquareText04",
        elements: [text("4")],
        add_image_query: false,
      },
    ];
    expect(bodyOf({ tile: { ...options, version: 3, bindings } })).toBe(
      '<tile><visual version="3" lang="de" baseUri="https://img.example.com/" addImageQuery="true" branding="name" contentId="c7">' +
        '<binding template="TileSquare150x150Block" fallback="TileSquareText04" addImageQuery="false"><text id="1">4</text></binding></visual></tile>',
    );
  });
});

test.each([
  [{}, "a toast needs a title"],
  [{ title: "a", body: "b", toast: { texts: [{ text: "c" }, { text: "d" }] } }, "at most 3 <text>"],
  [{ title: "a", badge: 1 }, "cannot go with badge"],
  [{ title: "a", toast: { audio: { src: "Bell" } } }, "<audio> at toast/audio: src must be"],
  [{ title: "a", toast: { audio: { src: "Looping.Call" }, duration: "short" } }, 'needs duration="long"'],
  [{ title: "a", toast: { texts: [{ text: "b", style: "title" }] } }, "only inside a group"],
  [
    { title: "a", toast: { buttons: [{ arguments: "a", image_uri: "a.png" }, { arguments: "b" }] } },
    "all must",
  ],
  [{ title: "a", toast: { buttons: [{ arguments: "a", input_id: "x" }] } }, "not the id of an <input>"],
  [{ title: "a", toast: { template: "ToastText01", hero: { src: "a.png" } } }, '"placement" is not allowed'],
  [{ title: "a", toast: { template: "ToastTxt01" } }, 'did you mean "ToastText01"'],
  [{ badge: "+{N|}" }, "value must be a number"],
  [{ title: "a", tag: "order-{N|}" }, "1 to 16 letters and digits"],
  [{ xml: generic("<text><![CDATA[Hi {{ N }}]]></text>") }, "inside CDATA"],
  [{ xml: generic("<text>{{ N }}</txt>") }, "not well-formed"],
  [{ toast: { buttons: [{ tool_tip: "{{ N | upcas }}" }] } }, "toast.buttons[0].tool_tip, line 1, column 1"],
  [{ raw: { json: { a: [{ b: "{% if %}" }] } } }, "raw.json.a[0].b, line 1"],
  [{ xml: generic("<text><![CDATA[Hi {N|}]]></text>") }, "inside CDATA"],
  [{ xml: generic("<text>a</text>", "", ' displayTimestamp="2017-13-45T99:45:00Z"') }, "ISO 8601"],
  [{ title: "a", toast: { hero: {} } }, "src is required"],
  [{ title: "a", toast: { hero: { src: "a.png", align: "left" } } }, "only an inline image"],
  [{ title: "a", toast: { target_application_pfn: "a" } }, "needs protocol activation"],
  [{ tile: {} }, "needs a <binding>"],
  [{ tile: { bindings: [{ template: "TileWide" }, { template: "TileWide" }] } }, "for one size"],
  [{ badge: "many" }, "value must be a number"],
  [{ raw: {} }, "must not be empty"],
  [{ title: "a", tag: "no\r\nX-Other: 1" }, "1 to 16 letters and digits"],
  [{ title: "a", ttl: 0 }, "at least 1"],
  [{ badge: 1, tag: "a" }, "only toasts and tiles"],
  [{ raw: { text: "a" }, suppress_popup: true }, "only toasts"],
  [{ remove: {} }, "either all, or"],
  [{ remove: { all: true, tag: "a" } }, "either all, or"],
  [{ remove: { tag: "a;all" } }, "1 to 16 letters and digits"],
  [{ remove: { all: true }, tag: "a" }, "a removal has no tag"],
  [{ body: "&".repeat(1000) }, "WNS takes 5000"],
])("%j is refused", (content, error) => {
  expect(() => preview(content)).toThrow(error);
});

test("a device without a value loses only that picture or line", () => {
  expect(bodyOf({ title: "a", toast: { hero: { src: "{Picture||}" } } })).toBe(generic("<text>a</text>"));
  expect(bodyOf({ title: "{T||}", body: "b", toast: { template: "ToastText02" } })).toContain(
    '<text id="2">b</text>',
  );
});

test("a placeholder can set a badge but not change it", () => {
  expect(bodyOf({ badge: "{N|}" }, { values: { N: "2" }, badge: "5" })).toBe('<badge value="2"/>');
  expect(() => preview({ badge: "{N|}" }, { values: { N: "+2" } })).toThrow("must be a number");
});

describe("the legacy catalogue", () => {
  test("has 126 tile names and 8 toasts", () => {
    const sizes = [...LEGACY_TEMPLATES.values()].map(({ size }) => size);
    expect([sizes.length, sizes.filter((size) => size === "toast").length]).toEqual([134, 8]);
  });

  test.each([...LEGACY_TEMPLATES.values()])(
    "$name fills its slots and no more",
    ({ name, size, texts, images, version, fallback }) => {
      const content = (textCount, imageCount) => {
        const lines = Array.from({ length: textCount }, (_, index) => ({ text: `t${index + 1}` }));
        const pictures = Array.from({ length: imageCount }, (_, index) => ({ src: `i${index + 1}` }));
        const elements = [...lines.map((text) => ({ text })), ...pictures.map((image) => ({ image }))];
        return size === "toast"
          ? { toast: { template: name, texts: lines, images: pictures } }
          : { tile: { bindings: [{ template: name, elements }] } };
      };
      const xml = bodyOf(content(texts, images));
      expect(xml).toContain(
        `<visual${version > 1 ? ` version="${version}"` : ""}><binding template="${name}"${fallback ? ` fallback="${fallback}"` : ""}>`,
      );
      expect(xml.match(/<text id="(\d+)">t\1</g) ?? []).toHaveLength(texts);
      expect(xml.match(/<image id="(\d+)" src="i\1"/g) ?? []).toHaveLength(images);
      expect(bodyOf({ xml })).toBe(xml);
      expect(() => preview(content(texts + 1, images))).toThrow(`${name} has ${texts} text slots`);
      expect(() => preview(content(texts, images + 1))).toThrow(`${name} has ${images} image slots`);
    },
  );
});

describe("any text survives rendering and parsing, less the characters that XML forbids", () => {
  const awkward = fc.constantFrom(
    ..."<>&\"' \t\r\n\0\x07\x7f\x85\ufffe\uffff",
    "]]>",
    "&amp;",
    "&#10;",
    "true",
    "007",
    "<!--",
    "$&",
  );
  const anyText = fc
    .array(fc.oneof(awkward, fc.string({ unit: "binary", maxLength: 4 })), { maxLength: 20 })
    .map((parts) => `.${parts.join("")}`);
  const allowed = (text) =>
    [...text]
      .filter((each) => "\t\n\r".includes(each) || (each >= " " && !"\ufffe\uffff".includes(each)))
      .join("");
  const read = (xml) => {
    const { root } = parseXml(xml);
    return [root.attributes.launch, root.text];
  };
  const holdsFor = (render) =>
    fc.assert(
      fc.property(anyText, (text) => {
        expect(read(render(text))).toEqual([allowed(text), allowed(text)]);
      }),
      { seed: 4, numRuns: 500 },
    );

  test("in typed content", () => holdsFor((text) => bodyOf({ title: text, toast: { launch: text } })));

  test("as a device's value in a caller's own XML", () =>
    holdsFor((text) =>
      bodyOf({ xml: generic("<text>{V|}</text>", "", " launch='{V|}'") }, { values: { v: text } }),
    ));

  test("as Liquid's output in a caller's own XML", () =>
    holdsFor((text) =>
      bodyOf(
        { xml: generic("<text>{% echo v %}</text>", "", " launch='{{ v }}'") },
        { bindings: { v: text } },
      ),
    ));
});

describe("the request", () => {
  test("carries every option as a header", () => {
    const options = {
      tag: "T1",
      group: "G1",
      ttl: 60,
      cache_policy: "no-cache",
      priority: "very_low",
      suppress_popup: true,
    };
    expect(preview({ body: "é", ...options }).headers).toEqual({
      Authorization: "Bearer <access token>",
      "Content-Type": "text/xml",
      "Content-Length": "90",
      "X-WNS-Type": "wns/toast",
      "X-WNS-RequestForStatus": "true",
      "X-WNS-Tag": "T1",
      "X-WNS-Group": "G1",
      "X-WNS-TTL": "60",
      "X-WNS-Cache-Policy": "no-cache",
      "X-WNS-PRIORITY": "4",
      "X-WNS-SuppressPopup": "true",
      "MS-CV": expect.stringMatching(/^[A-Za-z0-9+/]{22}\.0$/),
    });
  });

  test.each([
    [{ all: true }, "type=wns/toast;all"],
    [{ tag: "a" }, "type=wns/toast;tag=a"],
    [{ group: "g" }, "type=wns/toast;group=g"],
    [{ tag: "a", group: "g" }, "type=wns/toast;group=g;tag=a"],
  ])("removes %j", (remove, match) => {
    expect(preview({ remove })).toMatchObject({ method: "DELETE", headers: { "X-WNS-Match": match } });
  });

  test("takes raw bytes as they are, and keeps a value inside its JSON string", () => {
    expect([...preview({ raw: { data: "AP8=" } }).body]).toEqual([0, 255]);
    expect(JSON.parse(bodyOf({ raw: { json: { for: ["{Name|}"] } } }, { values: { Name: '"]}' } }))).toEqual({
      for: ['"]}'],
    });
  });

  test.each([
    ["3", "+2", "5"],
    ["", "-1", "0"],
    ["alert", "+2", "2"],
    ["alert", "-1", "alert"],
    ["7", "150", "150"],
  ])("shows the badge %j after %s as %s", (badge, change, shown) => {
    expect(bodyOf({ badge: change }, { badge })).toBe(`<badge value="${shown}"/>`);
  });
});

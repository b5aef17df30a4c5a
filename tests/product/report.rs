//! The HTML report.

use crate::sandbox::*;

const MARKUP: &str = "</pre><script>document.title = 'run'</script><img src=x>";

/// A report with a failed golden of each precision, and markup in a shader's line.
fn report() -> (Sandbox, String) {
    let scene = "softshade = 1\nsize = [4, 4]\nformat = 'rgba32f'\ndraw = [{ shaders = ['a.frag'] }]";
    let sandbox = Sandbox::with(&[("a.frag", GRADIENT), ("b.toml", scene)]);
    sandbox.run("test --update --size 4x4 a.frag b.toml").passes();
    sandbox.write("a.frag", GRADIENT.replace(", 0, 1)", ", gl_FragCoord.xy == vec2(1.5, 0.5) ? 1.25 : 0.0, 1)"));
    sandbox.write("c_test.glsl", format!("void test_it() {{ assert(false); }} // {MARKUP}"));
    sandbox.run("test --report out").exits(1);
    let page = String::from_utf8(sandbox.read("out/index.html")).unwrap();
    (sandbox, page)
}

#[test]
fn the_page_is_self_contained_and_keeps_text_as_text() {
    let (_, page) = report();
    assert_eq!(page.matches(" src=\"").count(), page.matches(" src=\"data:image/png;base64,").count());
    assert_eq!(page.matches("<figure").count(), 2);
    assert!(page.contains("&#60;/pre&#62;&#60;script&#62;") && !page.contains(MARKUP) && !page.contains("http"));
}

/// Works the controls as a reader would, and writes down what it sees.
#[cfg(unix)]
const READER: &str = r#"<script>
(async () => {
  while (document.querySelector("figure:not(.live)")) await new Promise((go) => setTimeout(go, 10));
  const [bytes, floats] = document.querySelectorAll("figure");
  const part = (name) => bytes.querySelector(name);
  const set = (name, change) => Object.assign(part(name), change).dispatchEvent(new Event("input", { bubbles: true }));
  const readout = (figure) => figure.querySelector("output").textContent.replace(/\s+/g, " ");
  const seen = [document.title, readout(bytes), readout(floats)];
  set(".zoom", { value: 4 });
  set(".split", { value: 25 });
  seen.push(part(".stage").offsetWidth, part("canvas.actual").style.clipPath, part("canvas.difference").offsetWidth);
  set(".shows-difference", { checked: true });
  const { left, top } = part(".stage").getBoundingClientRect();
  part(".stage").dispatchEvent(new PointerEvent("pointermove", { clientX: left + 40, clientY: top + 8 }));
  seen.push(part("canvas.difference").offsetWidth, readout(bytes));
  document.body.textContent = seen.join("\n");
})();
</script>"#;

#[test]
#[cfg(unix)]
#[ignore = "needs Chromium"]
fn chromium_shows_the_slider_the_zoom_and_the_values() {
    let (sandbox, page) = report();
    sandbox.write("driven.html", page + READER);
    let flags = "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update \
        --user-data-dir=profile --virtual-time-budget=20000 --dump-dom driven.html";
    let expected = "softshade: 3 failed, 0 passed, 0 ignored
pixel 1,3 expected 16, 0, 0, 255 actual 16, 0, 255, 255
pixel 1,3 expected 0.0627451, 0, 0, 1 actual 0.0627451, 0, 1.25, 1
64
inset(0px 0px 0px 16px)
0
64
pixel 2,0 expected 32, 48, 0, 255 actual 32, 48, 0, 255";
    // As root, it starts only without its sandbox.
    sandbox.shell(&format!("chromium $([ $(id -u) = 0 ] && echo --no-sandbox) {flags}")).passes().says(expected);
}

#[test]
#[cfg(target_os = "linux")]
fn the_images_of_many_failures_need_not_fit_in_memory() {
    let sandbox = Sandbox::with(&[]);
    (0..40).for_each(|index| sandbox.write(&format!("{index}.frag"), "void main() { gl_FragColor = vec4(1); }"));
    // The actual images alone take 160 MiB.
    let script = "ulimit -v 160000; MALLOC_ARENA_MAX=1 softshade test *.frag --size 1024x1024 --threads 1 --report out";
    sandbox.shell(script).exits(1).says("40 failed");
    let page = String::from_utf8(sandbox.read("out/index.html")).unwrap();
    assert_eq!(page.matches("<figure").count(), 40);
}

/** What runs in the browser. Each function is copied into the page as text, and so may use nothing outside itself. */

/** The buttons and the provenance dialogue. Without it, a number is still a link to its provenance. */
export function enliven(): void {
  const dialog = document.querySelector('dialog') as HTMLDialogElement;
  document.body.classList.add('scripted');

  function show(...content: Node[]) {
    dialog.lastElementChild?.replaceChildren(...content);
    dialog.showModal();
  }

  function save(svg: SVGElement, name: string) {
    const copy = svg.cloneNode(true) as SVGElement;
    for (const link of copy.querySelectorAll('a')) link.replaceWith(...link.childNodes);
    const file = new Blob([new XMLSerializer().serializeToString(copy)], { type: 'image/svg+xml' });
    Object.assign(document.createElement('a'), { href: URL.createObjectURL(file), download: name }).click();
  }

  async function copy(button: HTMLElement, text: string) {
    try {
      await navigator.clipboard.writeText(text);
      button.classList.add('done');
      setTimeout(() => button.classList.remove('done'), 1500);
    } catch {
      // The browser keeps its clipboard closed, so the reader copies by hand.
      const area = Object.assign(document.createElement('textarea'), { value: text, readOnly: true, rows: 16 });
      show(area);
      area.select();
    }
  }

  document.addEventListener('click', (event) => {
    const target = event.target as Element;
    const button = target.closest('button');
    const link = target.closest('a');
    const address = link?.getAttribute('href') ?? '';
    if (target === dialog) dialog.close();
    else if (button?.dataset.copy) void copy(button, button.dataset.copy);
    else if (button?.dataset.save)
      save(button.closest('figure')?.querySelector('svg') as SVGElement, button.dataset.save);
    else if (address.startsWith('#why-')) {
      event.preventDefault();
      show(...(document.querySelector(address) as Element).cloneNode(true).childNodes);
    }
  });
  addEventListener('beforeprint', () => document.querySelector('details')?.setAttribute('open', ''));
}

/** What the signal file of a watched study calls `zedtwoSignal` with. */
export interface Signal {
  edition: string;
  /** Why the page is behind the study file, if it is. */
  news: string;
}

/** Reloads the page when there is a new edition. A local page may not fetch a file, but it may run one. */
export function follow(): void {
  const { signal = '', edition = '' } = document.body.dataset;
  const banner = document.querySelector('#news') as HTMLElement;
  const zedtwoSignal = (latest: Signal) => {
    if (latest.edition !== edition) location.reload();
    if (banner.textContent !== latest.news) Object.assign(banner, { textContent: latest.news, hidden: !latest.news });
  };
  Object.assign(window, { zedtwoSignal });
  (function ask() {
    const script = Object.assign(document.createElement('script'), { src: `${signal}?${Date.now()}` });
    script.addEventListener('error', () => zedtwoSignal({ edition, news: '' }));
    script.onload = script.onerror = () => {
      script.remove();
      setTimeout(ask, 400);
    };
    document.head.append(script);
  })();
}

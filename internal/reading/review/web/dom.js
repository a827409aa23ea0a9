// Building the page. Text only ever becomes text nodes: the content security
// policy makes innerHTML throw.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const e = document.createElement(tag);
  e.className = className;
  e.append(...children);
  return e;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function canvasById(id) {
  return /** @type {HTMLCanvasElement} */ (byId(id));
}

/**
 * @param {string} className
 * @param {() => void} action
 * @param {...(Node | string)} children
 */
export function button(className, action, ...children) {
  const b = element('button', className, ...children);
  b.onclick = action;
  return b;
}

/**
 * Leaves unchanged text alone, so that a screen reader does not repeat it.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** @returns {Promise<void>} resolved once what has been drawn is on the screen */
export function painted() {
  return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
}

/**
 * Returns a function that starts a job, or has it run once more if it is running.
 * @param {() => Promise<void>} job
 */
export function oneAtATime(job) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await job();
      }
    } finally {
      running = false;
    }
  };
}

/**
 * Returns buttons of which one is pressed.
 * @template T
 * @param {[T, string][]} choices each with its name
 * @param {T} chosen
 * @param {(choice: T) => void} choose
 */
export function chooser(choices, chosen, choose) {
  return element('div', 'tabs', ...choices.map(([choice, name]) => {
    const b = button('', () => choose(choice), name);
    b.setAttribute('aria-pressed', String(choice === chosen));
    return b;
  }));
}

/** @param {string} key as it is written beside what it does */
export const kbd = (key) => element('kbd', '', key);

/** A browser opens six connections to a host. The others stay free for what the curator asks for. */
const AT_ONCE = 2;

const works = new WeakMap<Element, () => Promise<void>>();
const waiting = new Set<Element>();
let running = 0;

function startNext(): void {
  for (const element of waiting) {
    if (running === AT_ONCE) return;
    waiting.delete(element);
    observer.unobserve(element);
    if (!element.isConnected) continue;
    running++;
    works
      .get(element)?.()
      .finally(() => {
        running--;
        startNext();
      });
  }
}

const observer = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (isIntersecting) waiting.add(target);
      else waiting.delete(target);
    }
    startNext();
  },
  { rootMargin: '200px' },
);

/** Does the work of filling an element once it comes into view, and only for a few elements at a time. */
export function whenVisible(element: Element, work: () => Promise<void>): void {
  works.set(element, work);
  observer.observe(element);
}

// Small helpers for the views.

/** The number in the `data-id` of the nearest element around an event's target that has one. */
export function idUnder({ target }: Event): number | undefined {
  const element = target instanceof Element ? target.closest("[data-id]") : null;
  return element ? Number(element.getAttribute("data-id")) : undefined;
}

/** A value for the `class` attribute, from those names that apply. */
export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}

package io.protoweave.internal.transform.read;

/**
 * One {@code @Take} of a {@code @With}.
 *
 * @param from the internal name of the mixin
 * @param as the new name; empty if the method keeps its own
 */
public record TakeDirective(String from, String method, String as) {}

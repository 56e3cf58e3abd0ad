package io.protoweave;

/**
 * Marks a class that has one object; each subclass has one too. It is made on demand by {@link
 * Instances#singleton}, or by the first {@code new}. A second construction is a {@link
 * WeaveException}. The class and the object take layers like any other.
 *
 * <pre>{@code
 * class Registry implements Singleton { private Registry() {} }
 *
 * Registry registry = Instances.singleton(Registry.class);
 * }</pre>
 */
public interface Singleton extends Proto {}

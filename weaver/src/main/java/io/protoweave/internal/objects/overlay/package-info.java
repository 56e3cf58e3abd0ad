/**
 * Overlays, which are copy-on-write maps, sets and lists. An overlay keeps its own edits, and
 * otherwise shows the current content of its original. It never writes to the original.
 *
 * <p>{@code KeyedEdits} holds the rules for maps and sets, and {@code ListEdits} those for lists.
 * The {@code java.util} classes on top of them only translate calls. Each call that they implement
 * is atomic, but an inherited one such as a map's {@code putAll} may take several steps. Each
 * iteration walks a snapshot, so a change of the original cannot disturb it.
 *
 * <p>The original of an overlay may be another overlay, to any depth. Such overlays are the
 * <em>levels</em> over one root container, and operations visit them in a loop, without recursion.
 */
@NullMarked
package io.protoweave.internal.objects.overlay;

import org.jspecify.annotations.NullMarked;

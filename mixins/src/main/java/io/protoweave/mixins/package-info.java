/**
 * Ready-made mixins. A class gets one by implementing it: {@link io.protoweave.mixins.Events},
 * {@link io.protoweave.mixins.Node}, {@link io.protoweave.mixins.Widget}, {@link
 * io.protoweave.mixins.StateMachine}, {@link io.protoweave.mixins.Model}, {@link
 * io.protoweave.mixins.Persistence} or {@link io.protoweave.mixins.Binder}. Those that need jsoup,
 * Jackson or H2 say so, and the others work without those libraries.
 */
@NullMarked
package io.protoweave.mixins;

import org.jspecify.annotations.NullMarked;

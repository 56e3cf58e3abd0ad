/** Named patches in a running JVM, from the command line or from a folder. */
@NullMarked
package io.protoweave.agent.internal.live;

import org.jspecify.annotations.NullMarked;

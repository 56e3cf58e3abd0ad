/** What woven code, the api and the run time agree on: names, kinds of call site, and operations. */
@NullMarked
package io.protoweave.internal.protocol;

import org.jspecify.annotations.NullMarked;

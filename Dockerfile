ARG BUILD_IMAGE=rust:1-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
# The path, inside the build context, of a binary to package instead of compiling one.
ARG PREBUILT=
WORKDIR /source
COPY . .
RUN if [ -z "$PREBUILT" ]; then cargo build --release --locked --workspace; fi \
 && install -D -m 755 "${PREBUILT:-target/release/tqs}" /image/usr/local/bin/tqs \
 && mkdir /campaign

FROM ${BASE_IMAGE}
COPY --from=build /image/usr/local/bin/tqs /usr/local/bin/tqs
# A new volume takes its owner from this folder.
COPY --from=build --chown=10001:10001 /campaign /campaign
USER 10001:10001
WORKDIR /campaign
EXPOSE 50051 8080
ENTRYPOINT ["/usr/local/bin/tqs"]

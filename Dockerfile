# Cross-compiles, so no emulator is needed: docker buildx build --platform linux/amd64,linux/arm64 .
ARG GO_IMAGE=golang:1.26
# Docker's older builder does not set BUILDPLATFORM.
FROM --platform=${BUILDPLATFORM:-linux} ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION=dev
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath \
    -ldflags "-s -w -X github.com/foresail-dev/foresail/internal/cli.version=$VERSION" -o /foresail .

# The binary is static and has the time zones built in. It needs only root certificates.
FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /foresail /src/LICENSE /
USER 65532:65532
ENTRYPOINT ["/foresail"]

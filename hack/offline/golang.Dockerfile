FROM foresail-offline/base:1
COPY go /usr/local/go
COPY proxy /proxy
COPY compiled /root/.cache/go-build
ENV PATH=/usr/local/go/bin:/usr/bin:/bin GOPROXY=file:///proxy

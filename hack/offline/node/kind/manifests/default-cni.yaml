# kind creates this file's objects. The network of one node needs none but its file in /etc/cni/net.d.
apiVersion: v1
kind: ConfigMap
metadata: {name: one-node-network, namespace: kube-system}

apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
containerRuntimeEndpoint: unix:///run/containerd/containerd.sock
cgroupDriver: cgroupfs
authentication:
  x509: { clientCAFile: FOLDER/cert.pem }
tlsCertFile: FOLDER/cert.pem
tlsPrivateKeyFile: FOLDER/key.pem
clusterDNS: [192.0.2.1]
clusterDomain: cluster.local
resolvConf: ""
volumePluginDir: FOLDER/plugins
failSwapOn: false
oomScoreAdj: 0
# Stop, and never change a setting of the kernel.
protectKernelDefaults: true
# The disk is the machine's, and may be nearly full. An image that was collected could not be pulled again.
evictionHard: { memory.available: 100Mi }
imageGCHighThresholdPercent: 100

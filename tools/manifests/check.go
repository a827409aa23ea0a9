package main

import (
	"slices"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
)

func is(value *bool, wanted bool) bool { return value != nil && *value == wanted }

// checkPod checks what every pod must have.
func (c *cluster) checkPod(p *pod) {
	spec, container := p.template.Spec, p.container()
	c.require(selects(p.selector, p), p.Name, "its workload does not select it")
	c.require(container.LivenessProbe != nil && container.ReadinessProbe != nil, p.Name, "needs a liveness and a readiness probe")
	requests, limits := container.Resources.Requests, container.Resources.Limits
	c.require(!requests.Cpu().IsZero() && !requests.Memory().IsZero() && limits.Memory().Cmp(*requests.Memory()) >= 0, p.Name, "needs requests, and a limit on memory above them")
	if spec.ServiceAccountName != "" {
		needed[*corev1.ServiceAccount](c, p, spec.ServiceAccountName)
	}

	outer, inner := spec.SecurityContext, container.SecurityContext
	c.require(outer != nil && is(outer.RunAsNonRoot, true) &&
		outer.SeccompProfile != nil && outer.SeccompProfile.Type == corev1.SeccompProfileTypeRuntimeDefault &&
		!spec.HostNetwork && !spec.HostPID && !spec.HostIPC && is(spec.AutomountServiceAccountToken, false) &&
		inner != nil && !is(inner.Privileged, true) && is(inner.AllowPrivilegeEscalation, false) &&
		inner.Capabilities != nil && slices.Contains(inner.Capabilities.Drop, "ALL") && len(inner.Capabilities.Add) == 0,
		p.Name, "its security context is not restricted")

	c.require(inner != nil && is(inner.ReadOnlyRootFilesystem, true) || !requests.StorageEphemeral().IsZero(), p.Name, "needs a read-only root, or a request for the scratch that it keeps there")

	c.require(len(container.EnvFrom) == 0 || len(container.Command) == 1 && len(container.Args)+len(container.Env) == 0, p.Name, "an argument or an env entry would override its ConfigMaps")
	c.checkEviction(p)
}

// checkEviction checks that nothing keeps a plain 'kubectl drain' from a pod.
func (c *cluster) checkEviction(p *pod) {
	c.require(!slices.ContainsFunc(p.template.Spec.Volumes, func(v corev1.Volume) bool { return v.EmptyDir != nil }), p.Name, "an emptyDir stops a drain")
	budgets := slices.DeleteFunc(all[*policyv1.PodDisruptionBudget](c), func(b *policyv1.PodDisruptionBudget) bool { return !selects(b.Spec.Selector, p) })
	// An etcd member that is not ready may be the one that a quorum waits for.
	if c.require(len(budgets) == 1, p.Name, "has %d disruption budgets, and eviction needs one", len(budgets)) && len(p.claims) == 0 {
		policy := budgets[0].Spec.UnhealthyPodEvictionPolicy
		c.require(policy != nil && *policy == policyv1.AlwaysAllow, p.Name, "it could not be evicted while it is unhealthy")
	}
}

// checkTargets checks that whatever names pods finds some.
func (c *cluster) checkTargets(pods []*pod) {
	for _, policy := range all[*networkingv1.NetworkPolicy](c) {
		c.require(slices.ContainsFunc(pods, func(p *pod) bool { return selects(&policy.Spec.PodSelector, p) }), policy.Name, "the network policy selects no pod")
	}
	var scaled []autoscalingv2.CrossVersionObjectReference
	for _, scaler := range all[*autoscalingv2.HorizontalPodAutoscaler](c) {
		scaled = append(scaled, scaler.Spec.ScaleTargetRef)
	}
	for _, scaler := range all[*scaledObject](c) {
		scaled = append(scaled, scaler.Spec.ScaleTargetRef)
		for _, trigger := range scaler.Spec.Triggers {
			c.require(trigger.Metadata["ignoreNullValues"] == "false" && scaler.Spec.Fallback.Replicas > 0, scaler.Name, "without metrics KEDA would leave no worker")
		}
	}
	if c.require(len(scaled) == 1, "worker", "has %d autoscalers, and needs one", len(scaled)) {
		found := slices.ContainsFunc(pods, func(p *pod) bool { return p.workload == scaled[0].Name && p.subdomain == "" })
		c.require(found && scaled[0].Kind == "Deployment", scaled[0].Name, "the autoscaler's target is no Deployment")
	}
}
